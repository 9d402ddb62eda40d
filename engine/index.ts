// The public API of `gatehouse/engine`.
export {
  MalformedReview,
  type AdmissionResponse,
  type AdmissionReviewResponse,
} from './admission/admission-review.js';
export {
  Admission,
  type AdmissionOptions,
  type AdmissionOutcome,
  type CallOptions,
} from './admission/admission.js';
export type { AdmissionAdvice, AdmissionContext, AdmissionExtension } from './admission/extension.js';
export type { Constraint } from './constraints/constraint.js';
export { AUDIT_POINT, CLI_POINT, WEBHOOK_POINT } from './constraints/enforcement.js';
export { Engine, type EngineOptions, type PolicyChange } from './engine.js';
export { PolicyError, type PolicyErrorCode } from './errors.js';
export type {
  ExternalAnswer,
  ExternalContext,
  ExternalDataSource,
  ExternalItem,
} from './external-data-source.js';
export type { KubeObject } from './objects.js';
export type { PolicyStore } from './policy-store.js';
export type { ReviewObserver, ReviewOptions, ReviewResult } from './review/options.js';
export { requestFor } from './review/subject.js';
export type { AdmissionRequest, EnforcementPoint, Finding } from './review/types.js';
export { parseJson, stringifyJson } from '../dsl/runtime/exact-json.js';
