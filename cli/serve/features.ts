import { auditFeature } from './audit.js';
import { conversion } from './conversion.js';
import type { ServeFeature } from './feature.js';
import { mutation } from './mutation.js';

/** What `serve` runs besides the webhook and the policy controllers, in the order of their start. */
export const features: readonly ServeFeature[] = [conversion, mutation, auditFeature];
