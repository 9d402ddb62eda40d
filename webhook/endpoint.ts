import type { Json } from '../dsl/runtime/json.js';
import type { Envelope } from './request-body.js';

/** Why the transport keeps a review from being judged. */
export interface Refusal {
  readonly code: number;
  readonly message: string;
}

export interface Call {
  /** When the request arrived, and by when to answer it, on the clock of `performance.now()`. */
  readonly started: number;
  readonly deadline: number;
}

/** One path of the webhook. */
export interface Endpoint {
  /** Gives the response's body. Throws `MalformedReview` for a body that is no review of its kind. */
  answer(body: Json, call: Call): Promise<Json>;
  /** A "no" that the API server understands. An HTTP error would not do: `failurePolicy: Ignore` admits on one. */
  refuse(envelope: Envelope, refusal: Refusal): Json;
}
