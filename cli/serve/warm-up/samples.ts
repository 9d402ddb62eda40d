// Made-up requests that take a policy through its code: ordinary objects, and ones with the fields that it reads.
import type { PathStep, PolicyFacts } from '../../../dsl/policy.js';
import { getOwn, isJsonObject, type Json, type JsonObject } from '../../../dsl/runtime/json.js';
import { reachesKind } from '../../../engine/match/reach.js';
import type { AdmissionRequest } from '../../../engine/model/request.js';
import { likelyPlural } from '../../../engine/model/resource-names.js';
import type { Reach } from '../../../engine/model/selector.js';
import { apiVersionOf, type GroupVersionKind, type KubeObject } from '../../../engine/objects.js';
import { samplePodSpec } from './sample-pod.js';

export const SAMPLE_NAMESPACE = 'warm-up';
export const POD: GroupVersionKind = { group: '', version: 'v1', kind: 'Pod' };
const DEPLOYMENT: GroupVersionKind = { group: 'apps', version: 'v1', kind: 'Deployment' };
const WITH_POD_TEMPLATE = new Set(['Deployment', 'ReplicaSet', 'StatefulSet', 'DaemonSet', 'Job']);
/** They differ only as real objects do: V8 specialises code for up to four layouts, and made-up ones would use those up. */
export const VARIANTS = 6;
/** Enough for any ordinary policy. They keep a huge one from making a huge sample. */
const MAX_FACTS = 200;
const MAX_PATH_LENGTH = 16;

/** A kind that a rule judges: the Pod if it can, as most requests are for one. */
export function sampleKindOf(reach: Reach): GroupVersionKind {
  const common = [POD, DEPLOYMENT].find((kind) => reachesKind(reach, kind, likelyPlural(kind.kind)));
  const [selector] = reach.kinds ?? [];
  const [group = '', kind] = [selector?.apiGroups?.find((each) => each !== '*'), selector?.kinds?.[0]];
  return common ?? (kind === undefined || kind === '*' ? POD : { group, version: 'v1', kind });
}

function specOf({ kind }: GroupVersionKind, variant: number, labels: JsonObject): JsonObject {
  if (kind === 'Pod') return samplePodSpec(variant);
  const workload = { template: { metadata: { labels }, spec: samplePodSpec(variant) } };
  if (kind === 'CronJob') return { schedule: '0 * * * *', jobTemplate: { spec: workload } };
  return WITH_POD_TEMPLATE.has(kind) ? { replicas: 2, selector: { matchLabels: labels }, ...workload } : {};
}

function ordinaryObject(gvk: GroupVersionKind, variant: number): KubeObject {
  const labels = { app: 'sample', 'app.kubernetes.io/name': 'sample' };
  const annotations = { 'example.invalid/note': 'sample' };
  return {
    kind: gvk.kind,
    apiVersion: apiVersionOf(gvk),
    metadata: { name: `sample-${variant}`, namespace: SAMPLE_NAMESPACE, labels, annotations },
    spec: specOf(gvk, variant, labels),
  };
}

/** Adds what is missing on the way to the end of a path. What is there stays. */
function withPath(value: Json | undefined, [step, ...rest]: readonly PathStep[], leaf: Json): Json {
  if (step === undefined) return value ?? leaf;
  if (step === null) {
    if (value === undefined) return [withPath(undefined, rest, leaf)];
    return Array.isArray(value) ? value.map((item) => withPath(item, rest, leaf)) : value;
  }
  if (value !== undefined && !isJsonObject(value)) return value;
  return { ...value, [step]: withPath(value && getOwn(value, step), rest, leaf) };
}

/** The object with every field that the policy reads. Each has a value that the policy compares it with, or a text. */
function withFieldsRead(object: KubeObject, { review, calls = [] }: PolicyFacts): KubeObject {
  const compared = new Map<string, Json>();
  for (const { args } of calls.slice(0, MAX_FACTS)) {
    const literal = args.flat().find((arg) => arg.kind === 'literal');
    for (const arg of args.flat())
      if (literal && arg.kind === 'path') compared.set(arg.path.slice(1).join(), literal.value);
  }
  // The longest first, so that a field with fields of its own does not become a text.
  return review
    .slice(0, MAX_FACTS)
    .map(({ path }) => path)
    .filter((path) => path[0] === 'object' && path.length <= MAX_PATH_LENGTH)
    .sort((a, b) => b.length - a.length)
    .reduce<Json>(
      (filled, path) => withPath(filled, path.slice(1), compared.get(path.join()) ?? 'sample'),
      object,
    ) as KubeObject;
}

function reviewOf(kind: GroupVersionKind, object: KubeObject, variant: number): string {
  const resource = { group: kind.group, version: kind.version, resource: likelyPlural(kind.kind) };
  const isUpdate = variant === VARIANTS - 1;
  // The fields are in the order in which an API server writes them.
  const request: AdmissionRequest = {
    uid: `warm-up-${variant}`,
    kind,
    resource,
    requestKind: kind,
    requestResource: resource,
    name: object.metadata?.name,
    namespace: SAMPLE_NAMESPACE,
    operation: isUpdate ? 'UPDATE' : 'CREATE',
    userInfo: { username: 'warm-up', groups: ['system:authenticated'] },
    object,
    oldObject: isUpdate ? object : null,
    dryRun: variant % 2 === 1,
    options: { kind: isUpdate ? 'UpdateOptions' : 'CreateOptions', apiVersion: 'meta.k8s.io/v1' },
  };
  return JSON.stringify({ kind: 'AdmissionReview', apiVersion: 'admission.k8s.io/v1', request });
}

/** The text of an AdmissionReview for each variant of an ordinary object. */
export function ordinaryReviews(kind: GroupVersionKind): string[] {
  return Array.from({ length: VARIANTS }, (_, variant) =>
    reviewOf(kind, ordinaryObject(kind, variant), variant),
  );
}

/** The text of an AdmissionReview for an object with all that a policy reads, which it is likely to deny. */
export function reviewFromFacts(kind: GroupVersionKind, facts: PolicyFacts): string {
  return reviewOf(kind, withFieldsRead(ordinaryObject(kind, 0), facts), 0);
}
