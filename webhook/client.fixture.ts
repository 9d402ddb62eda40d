import { request, type RequestOptions } from 'node:https';
import type { JsonObject } from '../dsl/runtime/json.js';

export interface Answer {
  readonly status: number;
  readonly headers: Record<string, unknown>;
  readonly text: string;
  /** The `response` of a review. */
  readonly response?: { uid: string; allowed: boolean; status?: { code: number; message?: string } };
}

/** POSTs a text as it is, and anything else as JSON. */
export function post(url: string, body: unknown, options: RequestOptions): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method: 'POST', agent: false, ...options }, (incoming) => {
      let text = '';
      incoming.on('data', (chunk: Buffer) => (text += chunk.toString()));
      incoming.on('error', reject).on('end', () => {
        const { response } = (text.startsWith('{') ? JSON.parse(text) : {}) as Pick<Answer, 'response'>;
        resolve({ status: incoming.statusCode ?? 0, headers: incoming.headers, text, response });
      });
    });
    outgoing.on('error', reject).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
}

/** The review of a new object of the core group, with its fields in the API server's order. */
export function reviewOf(kind: string, object: JsonObject = {}, uid = 'uid-1'): JsonObject {
  return {
    kind: 'AdmissionReview',
    apiVersion: 'admission.k8s.io/v1',
    request: {
      uid,
      kind: { group: '', version: 'v1', kind },
      operation: 'CREATE',
      name: 'web',
      namespace: 'shop',
      object: { apiVersion: 'v1', kind, metadata: { name: 'web', namespace: 'shop' }, ...object },
    },
  };
}
