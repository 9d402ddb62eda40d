import { getPath, isJsonObject } from '../../dsl/runtime/json.js';
import type { KubeObject } from '../objects.js';

/** The object that a person would edit to change a Pod. It is in the Pod's namespace. */
export type Workload = { readonly kind: string; readonly name: string };

const MANAGED_KINDS = ['Pod', 'ReplicaSet', 'Job'];
/** These controllers name a ReplicaSet after themselves and a hash, and label its Pods with the hash. */
const HASH_LABELS = { Deployment: 'pod-template-hash', Rollout: 'rollouts-pod-template-hash' };
const MINUTE_MS = 60_000;
const LONGEST_JOB_MS = 31 * 24 * 60 * MINUTE_MS;

function controllerOf(object: KubeObject): Workload | undefined {
  const owners = getPath(object, 'metadata', 'ownerReferences');
  const references = Array.isArray(owners) ? owners.filter(isJsonObject) : [];
  const { kind, name } = references.find(({ controller }) => controller === true) ?? references[0] ?? {};
  return typeof kind === 'string' && typeof name === 'string' ? { kind, name } : undefined;
}

function ownerOfReplicaSet(name: string, pod: KubeObject): Workload | undefined {
  for (const [kind, label] of Object.entries(HASH_LABELS)) {
    const hash = getPath(pod, 'metadata', 'labels', label);
    if (typeof hash === 'string' && name.endsWith(`-${hash}`))
      return { kind, name: name.slice(0, -hash.length - 1) };
  }
  return undefined;
}

/** A CronJob names a Job after the minute it was due, which must agree with the Pod's age: `backup-20300131` does not. */
function ownerOfJob(name: string, pod: KubeObject): Workload | undefined {
  const minutes = /-(\d{8})$/.exec(name)?.[1];
  const created = getPath(pod, 'metadata', 'creationTimestamp');
  if (minutes === undefined || typeof created !== 'string') return undefined;
  const delay = Date.parse(created) - Number(minutes) * MINUTE_MS;
  const plausible = delay > -MINUTE_MS && delay < LONGEST_JOB_MS;
  return plausible ? { kind: 'CronJob', name: name.slice(0, -minutes.length - 1) } : undefined;
}

/** Read from the object alone, so that it needs no rights on its owners, and works on files. */
export function workloadOf(object: KubeObject): Workload | undefined {
  const owner = MANAGED_KINDS.includes(object.kind) ? controllerOf(object) : undefined;
  if (owner?.kind === 'ReplicaSet') return ownerOfReplicaSet(owner.name, object) ?? owner;
  if (owner?.kind === 'Job') return ownerOfJob(owner.name, object) ?? owner;
  return owner?.kind === 'Node' ? undefined : owner;
}
