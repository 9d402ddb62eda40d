// One request to the webhook, from its first byte to its answer.
import type { IncomingMessage } from 'node:http';
import { parseJson, stringifyJson } from '../dsl/runtime/exact-json.js';
import type { Json } from '../dsl/runtime/json.js';
import { lazy } from '../dsl/runtime/lazy.js';
import { MalformedReview } from '../engine/admission/admission-review.js';
import { messageOf } from '../base/errors.js';
import type { Arrivals } from './arrivals.js';
import { Capacity, type Claim } from './capacity.js';
import type { Call, Endpoint, Refusal } from './endpoint.js';
import type { Limits } from './limits.js';
import { depthAtMost, shapeOf } from '../engine/json/scan.js';
import { peekEnvelope, peekPlace, readBody } from './request-body.js';
import { ReviewQueue } from './review-queue.js';

/** Kubernetes' default and its maximum. */
const DEFAULT_TIMEOUT_MS = 10_000;
const LONGEST_TIMEOUT_MS = 30_000;
/** The rest is for the answer's way back. */
const USABLE_SHARE = 0.9;
/** A request that has queued for this share of its time is shed, so that the queue empties. */
const QUEUEING_SHARE = 0.5;

/** A body of this size is quickly parsed, whatever it holds. */
const LIGHT_BODY_BYTES = 32 * 1024;

const OVERLOADED: Refusal = { code: 429, message: 'Gatehouse is overloaded; try again' };

export type RejectionReason =
  'malformed' | 'too_large' | 'too_deep' | 'overloaded' | 'unauthorized' | 'internal';

export interface Reply {
  readonly status: number;
  readonly body: string;
  /** Set where the request never reached a policy. */
  readonly rejection?: { readonly reason: RejectionReason; readonly uid?: string };
}

/** A Kubernetes `Status`, which the API server passes on to the user. */
export function failure(code: number, message: string, reason?: RejectionReason): Reply {
  const status = { apiVersion: 'v1', kind: 'Status', status: 'Failure', code, message };
  return { status: code, body: `${JSON.stringify(status)}\n`, rejection: reason && { reason } };
}

/** The API server says how long it will wait, as `?timeout=10s`. */
export function timeoutOf(query: string): number {
  const [, amount, unit] = /(?:^|&)timeout=(\d+(?:\.\d+)?)(ms|s)(?:&|$)/.exec(query) ?? [];
  const timeout = Number(amount) * (unit === 's' ? 1000 : 1);
  return timeout > 0 ? Math.min(timeout, LONGEST_TIMEOUT_MS) : DEFAULT_TIMEOUT_MS;
}

function refuseUnparsed(endpoint: Endpoint, bytes: Buffer, refusal: Refusal, reason: RejectionReason): Reply {
  const envelope = peekEnvelope(bytes);
  if (!envelope) return failure(refusal.code, refusal.message, reason);
  const body = stringifyJson(endpoint.refuse(envelope, refusal));
  return { status: 200, body, rejection: { reason, uid: envelope.uid } };
}

function parseBody(bytes: Buffer): { review: Json } | Reply {
  try {
    return { review: parseJson(bytes.toString()) };
  } catch (error) {
    const cause = bytes.length === 0 ? 'the body is empty' : `the body is not JSON: ${messageOf(error)}`;
    return failure(400, cause, 'malformed');
  }
}

export class Exchanges {
  private readonly capacity: Capacity;
  private readonly queue: ReviewQueue;

  constructor(
    private readonly limits: Limits,
    private readonly arrivals: Arrivals,
    private readonly onFault: (error: unknown) => void,
  ) {
    this.capacity = new Capacity(limits);
    this.queue = new ReviewQueue(arrivals, limits.poolBytes / 2);
  }

  /** Never rejects. Undefined where the client has gone. */
  async handle(endpoint: Endpoint, request: IncomingMessage, query: string): Promise<Reply | undefined> {
    const { maxBodyBytes, maxNodes, maxDepth } = this.limits;
    const started = performance.now();
    const timeout = timeoutOf(query);
    const latest = this.arrivals.sentAt(request.socket, started) + timeout * USABLE_SHARE;
    const claim = { small: 0, large: 0 };
    try {
      const body = await readBody(request, maxBodyBytes, this.capacity, claim);
      if (body.outcome === 'aborted') return undefined;
      if (body.outcome === 'too-large') {
        return failure(413, `the body is larger than ${maxBodyBytes / 2 ** 20} MiB`, 'too_large');
      }
      const { bytes } = body;
      if (body.outcome === 'overloaded') return refuseUnparsed(endpoint, bytes, OVERLOADED, 'overloaded');
      const isLight = bytes.length <= Math.min(LIGHT_BODY_BYTES, maxNodes) && depthAtMost(bytes) <= maxDepth;
      const refusal = !isLight && this.refuseShape(endpoint, bytes, claim);
      if (refusal) return refusal;
      const { kind, namespace } = peekPlace(bytes);
      const startBy = started + timeout * QUEUEING_SHARE;
      const parse = lazy(() => parseBody(bytes));
      const deadline = await this.queue.turn({
        kind,
        namespace,
        bytes: bytes.length,
        startBy,
        deadline: latest,
        prepare: isLight ? parse : undefined,
      });
      if (deadline === undefined) return refuseUnparsed(endpoint, bytes, OVERLOADED, 'overloaded');
      const parsed = parse();
      if (!('review' in parsed)) return parsed;
      const reply = await this.answer(endpoint, bytes, parsed.review, { started, deadline });
      await this.queue.groupEnd();
      return reply;
    } finally {
      this.capacity.release(claim);
    }
  }

  /** Refuses a body that would cost too much to parse. */
  private refuseShape(endpoint: Endpoint, bytes: Buffer, claim: Claim): Reply | undefined {
    const { maxBodyBytes, maxNodes, maxDepth } = this.limits;
    const { nodes, depth } = shapeOf(bytes);
    if (depth > maxDepth) {
      const message = `the request is nested more than ${maxDepth} levels deep`;
      return refuseUnparsed(endpoint, bytes, { code: 400, message }, 'too_deep');
    }
    if (nodes > maxNodes) {
      const message = `the request holds more than ${maxNodes} arrays, objects and fields`;
      return refuseUnparsed(endpoint, bytes, { code: 413, message }, 'too_large');
    }
    // A body weighs the share of either limit that it uses, whichever is more.
    const weight = Math.ceil((nodes / maxNodes) * maxBodyBytes);
    if (weight <= bytes.length || this.capacity.grow(claim, weight)) return undefined;
    return refuseUnparsed(endpoint, bytes, OVERLOADED, 'overloaded');
  }

  private async answer(endpoint: Endpoint, bytes: Buffer, review: Json, call: Call): Promise<Reply> {
    try {
      return { status: 200, body: stringifyJson(await endpoint.answer(review, call)) };
    } catch (error) {
      if (error instanceof MalformedReview) return failure(400, error.message, 'malformed');
      this.onFault(error);
      return refuseUnparsed(
        endpoint,
        bytes,
        { code: 500, message: 'Gatehouse met an internal error' },
        'internal',
      );
    }
  }
}
