// Builders of findings, for the tests of what stores and prints them.
import type { AuditedObject, AuditFinding, ObjectReference } from './findings.js';

export function finding(message: string, fields: Partial<AuditFinding> = {}): AuditFinding {
  const enforcementAction = fields.enforcementAction ?? 'deny';
  const constraint = { constraintKind: 'NeedsLabel', constraintName: 'owner' };
  return { ...constraint, enforcementAction, actions: [enforcementAction], message, ...fields };
}

export function auditedPod(
  name: string,
  findings: AuditFinding[],
  fields: Partial<ObjectReference> = {},
): AuditedObject {
  return { object: { apiVersion: 'v1', kind: 'Pod', namespace: 'shop', name, ...fields }, findings };
}
