import { auditFeature } from './audit.js';
import type { ServeFeature } from './feature.js';

/** What `serve` runs besides the webhook and the policy controllers, in the order of their start. */
export const features: readonly ServeFeature[] = [auditFeature];
