// The places where Kubernetes objects hold the CAs of a server that the API server calls.
import { getPath, isJsonObject, type JsonObject } from '../../dsl/runtime/json.js';
import type { KubeContext } from '../kube/list-watch.js';
import type { ApiResource, StoredObject } from '../kube/resources.js';

export interface CaSlot {
  /** The JSON pointer of `config`. */
  readonly pointer: string;
  /** Holds `caBundle`, and `service` or `url`. */
  readonly config: JsonObject;
}

function pathsOf(object: StoredObject): string[][] {
  if (object.kind === 'CustomResourceDefinition') return [['spec', 'conversion', 'webhook', 'clientConfig']];
  // An APIService that is local, or skips verification, may not have a caBundle.
  const callsOut = getPath(object.spec, 'service') && !getPath(object.spec, 'insecureSkipTLSVerify');
  return callsOut ? [['spec']] : [];
}

/** Of a webhook configuration, a CRD or an APIService. */
export function caSlotsOf(object: StoredObject): CaSlot[] {
  const candidates = Array.isArray(object.webhooks)
    ? object.webhooks.map((webhook, index) => ({
        pointer: `/webhooks/${index}/clientConfig`,
        config: getPath(webhook, 'clientConfig'),
      }))
    : pathsOf(object).map((path) => ({ pointer: `/${path.join('/')}`, config: getPath(object, ...path) }));
  return candidates.filter((slot): slot is CaSlot => isJsonObject(slot.config));
}

export function fromBase64(value: unknown): string {
  return typeof value === 'string' ? Buffer.from(value, 'base64').toString() : '';
}

export function toBase64(text: string): string {
  return Buffer.from(text).toString('base64');
}

export function pemIn({ config }: CaSlot): string {
  return fromBase64(config.caBundle);
}

/** Touches nothing else, and conflicts if the object has changed since it was read. */
export async function writeCaBundle(
  { client, signal }: KubeContext,
  resource: ApiResource,
  { metadata: { name, resourceVersion } }: StoredObject,
  slots: readonly CaSlot[],
  pem: string,
): Promise<void> {
  const patch = [
    { op: 'replace', path: '/metadata/resourceVersion', value: resourceVersion },
    ...slots.map(({ pointer }) => ({ op: 'add', path: `${pointer}/caBundle`, value: toBase64(pem) })),
  ];
  await client.patch(resource, { name }, patch, { type: 'json', signal });
}
