import { apiVersionOf } from '../../engine/objects.js';
import type { Decision } from '../../webhook/admission-endpoints.js';
import { recordableMessage, requestFields, violationFields } from '../../webhook/decision-log.js';
import type { ServeContext } from './feature.js';
import { admissionFlags } from './flags.js';

/** Gatekeeper's reasons, in the order of their weight. */
const OUTCOMES = [
  { action: 'deny', reason: 'FailedAdmission', wording: 'denied request' },
  { action: 'warn', reason: 'WarningAdmission', wording: 'raised a warning for this request' },
  { action: 'dryrun', reason: 'DryrunViolation', wording: 'would have denied request' },
];

/** `--emit-admission-events`. A dry run leaves none, as the webhook's `sideEffects` promises. */
export function recordViolationEvents(
  { cluster, engine, flag }: ServeContext,
  { request, findings }: Decision,
): void {
  if (!cluster || request.dryRun || findings.length === 0) return;
  const fields = requestFields(request);
  const beside = flag(admissionFlags.eventsInvolvedNamespace) && request.namespace;
  const subject = {
    apiVersion: apiVersionOf(request.kind),
    kind: request.kind.kind,
    metadata: { name: fields.resource_name, namespace: beside || cluster.namespace },
  };
  for (const finding of findings) {
    const outcome = OUTCOMES.find(({ action }) => finding.actions.includes(action));
    if (!outcome || finding.exception) continue;
    const place = `Resource Namespace: ${request.namespace ?? ''}, Constraint: ${finding.constraint.name}`;
    cluster.events.record(subject, {
      reason: outcome.reason,
      message: `Admission ${outcome.wording}, ${place}, Message: ${recordableMessage(engine, request, finding)}`,
      annotations: { ...fields, ...violationFields(finding) },
      component: 'gatehouse-webhook',
    });
  }
}
