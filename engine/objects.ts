import type { Json, JsonObject } from '../dsl/runtime/json.js';

export interface ObjectMeta extends JsonObject {
  name?: string;
  generateName?: string;
  namespace?: string;
  uid?: string;
  resourceVersion?: string;
  generation?: number;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  finalizers?: string[];
  ownerReferences?: OwnerReference[];
}

export interface OwnerReference extends JsonObject {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
}

/** Any Kubernetes object. Some, such as `PodExecOptions`, have no metadata. */
export interface KubeObject extends JsonObject {
  apiVersion: string;
  kind: string;
  metadata?: ObjectMeta;
  spec?: Json;
  status?: Json;
}

export type GroupKind = { readonly group: string; readonly kind: string };
export type GroupVersionKind = GroupKind & { readonly version: string };

export function splitApiVersion(apiVersion: string): { group: string; version: string } {
  const slash = apiVersion.indexOf('/');
  return { group: slash < 0 ? '' : apiVersion.slice(0, slash), version: apiVersion.slice(slash + 1) };
}

export function apiVersionOf({ group, version }: { group: string; version: string }): string {
  return group === '' ? version : `${group}/${version}`;
}

export function gvkOf({ apiVersion, kind }: { apiVersion: string; kind: string }): GroupVersionKind {
  const { group, version } = splitApiVersion(apiVersion);
  return { group, version, kind };
}

export function isKubeObject(value: unknown): value is KubeObject {
  const candidate = value as Partial<KubeObject> | null | undefined;
  return typeof candidate?.apiVersion === 'string' && typeof candidate.kind === 'string';
}

export function isNamespace({ group, kind }: GroupKind): boolean {
  return kind === 'Namespace' && group === '';
}

export function nameOf(object: KubeObject): string {
  return object.metadata?.name ?? '';
}

/** `Pod shop/web`, for messages. */
export function describeObject({ kind, metadata }: KubeObject): string {
  const name = metadata?.name ?? metadata?.generateName ?? '(unnamed)';
  return `${kind} ${metadata?.namespace ? `${metadata.namespace}/` : ''}${name}`;
}
