import { getPath } from '../dsl/runtime/json.js';
import type { KubeObject } from '../engine/objects.js';

export interface ObjectReference {
  readonly kind: 'Pod' | 'Secret' | 'ServiceAccount';
  readonly namespace: string;
  readonly name: string;
}

/** What built-in providers need of the cluster. Every read is live, and made with Gatehouse's own rights. */
export interface ClusterObjects {
  find(reference: ObjectReference, signal: AbortSignal): Promise<KubeObject | undefined>;
  /** Gives false if the Secret has changed, or gone, since it was read. */
  replaceSecret(secret: KubeObject, signal: AbortSignal): Promise<boolean>;
}

export function secretText(secret: KubeObject, key: string): string | undefined {
  const encoded = getPath(secret.data, key);
  return typeof encoded === 'string' ? Buffer.from(encoded, 'base64').toString() : undefined;
}

export function secretData(texts: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(texts).map(([key, text]) => [key, Buffer.from(text).toString('base64')]),
  );
}
