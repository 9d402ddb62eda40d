// A policy's last good version rides in its own status. So it arrives with the policy, before any verdict,
// and goes with it.
import { gunzipSync, gzipSync } from 'node:zlib';
import { parseJson, stringifyJson } from '../../dsl/runtime/exact-json.js';
import { getPath, type JsonObject } from '../../dsl/runtime/json.js';
import type { KubeObject } from '../../engine/objects.js';
import type { StoredObject } from '../kube/resources.js';
import type { Report } from './policy-kind.js';

const FORMAT = 'gzip+base64/v1';
/** More than the API server accepts in a request. */
const MAX_SPEC_BYTES = 4 * 1024 * 1024;

/** The generation that `status.lastGood` holds; 0 if it holds nothing that can be used. */
export function savedGeneration(policy: StoredObject): number {
  const [format, uid, generation] = ['format', 'uid', 'generation'].map((field) =>
    getPath(policy, 'status', 'lastGood', field),
  );
  const usable = format === FORMAT && uid === policy.metadata.uid && typeof generation === 'number';
  return usable && generation <= (policy.metadata.generation ?? 0) ? generation : 0;
}

/** A policy's status is worked out several times before it is written. */
const packedSpecs = new WeakMap<KubeObject, string>();

/** The value of `status.lastGood` for a version that loaded. */
export function saveVersion(version: KubeObject): JsonObject {
  const { metadata, spec = null } = version;
  const packed = packedSpecs.get(version) ?? gzipSync(stringifyJson(spec)).toString('base64');
  packedSpecs.set(version, packed);
  return { format: FORMAT, uid: metadata?.uid ?? '', generation: metadata?.generation ?? 0, spec: packed };
}

/** The policy as it was when it last loaded, if that was saved and is intact. */
export function savedVersion(policy: StoredObject): KubeObject | undefined {
  const generation = savedGeneration(policy);
  const packed = getPath(policy, 'status', 'lastGood', 'spec');
  if (generation === 0 || typeof packed !== 'string') return undefined;
  try {
    const spec = parseJson(
      gunzipSync(Buffer.from(packed, 'base64'), { maxOutputLength: MAX_SPEC_BYTES }).toString(),
    );
    return {
      apiVersion: policy.apiVersion,
      kind: policy.kind,
      metadata: { ...policy.metadata, generation },
      spec,
    };
  } catch {
    return undefined;
  }
}

export function generationOf(version: KubeObject | undefined): number {
  return version?.metadata?.generation ?? 0;
}

/** Adds to a report the version that is in force: to be saved if it is not, and named if it is not the latest. */
export function withLastGood(report: Report, policy: StoredObject, inForce: KubeObject): Report {
  const generation = generationOf(inForce);
  const message = `the last good version, generation ${generation}, stays in force`;
  const notes = generation < generationOf(policy) ? [{ code: 'last_good_version', message }] : [];
  return {
    ...report,
    errors: [...report.errors, ...notes],
    shared: generation > savedGeneration(policy) ? { lastGood: saveVersion(inForce) } : undefined,
  };
}
