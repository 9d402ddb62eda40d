const KIB = 1024;
const MIB = 1024 * KIB;

/** What the webhook grants its callers. */
export interface Limits {
  readonly maxBodyBytes: number;
  /** Of arrays and objects, counted from the top of the review. */
  readonly maxDepth: number;
  /** Arrays, objects and fields in one body. Once parsed, each takes many times the bytes of its text. */
  readonly maxNodes: number;
  /** The most that an ordinary request weighs. */
  readonly smallBodyBytes: number;
  /** The bytes that may be in flight, once for ordinary requests and once for large ones. */
  readonly poolBytes: number;
  readonly maxConnections: number;
  /** For the TLS handshake, and again for a whole request to arrive. */
  readonly receiveTimeoutMs: number;
  readonly idleTimeoutMs: number;
}

export const DEFAULT_LIMITS: Limits = {
  // The API server takes objects of 3 MiB, and a review holds two.
  maxBodyBytes: 8 * MIB,
  // The deepest real objects, CRDs that embed a Pod template, stay under 100.
  maxDepth: 256,
  // About what two objects of etcd's 1.5 MiB would hold if they were nothing but managedFields.
  maxNodes: 500_000,
  smallBodyBytes: 128 * KIB,
  poolBytes: 24 * MIB,
  // Each concurrent call has its own connection, and an API server runs 600 requests at once by default.
  maxConnections: 2048,
  receiveTimeoutMs: 10_000,
  // Longer than the 90 s of Go's client, so that the API server never writes to a connection that is closing.
  idleTimeoutMs: 120_000,
};
