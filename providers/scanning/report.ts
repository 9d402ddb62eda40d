import type { Json } from '../../dsl/runtime/json.js';
import { TAG_MAX_AGE_MS, type Answer } from '../images/answers.js';
import type { ImageReference } from '../images/reference.js';

export type ScanStatus = 'accepted' | 'rejected' | 'scan_failed' | 'report_not_available';

/** What every scanner gives for an image. */
export type ScanReport = {
  status: ScanStatus;
  /** What was scanned, or is being scanned. Empty where the scanner does not know. */
  digest: string;
  /** In Gatehouse's words, never the service's. Empty for an accepted image. */
  reason: string;
  /** The scanner's own report, whole. */
  report: Json;
};

/** Only a verdict is cached, and one that was found by a tag only briefly. */
export function answerWith(report: ScanReport, asked: ImageReference): Answer {
  const isVerdict = report.status === 'accepted' || report.status === 'rejected';
  return { value: report, transient: !isVerdict, maxAgeMs: asked.digest ? undefined : TAG_MAX_AGE_MS };
}
