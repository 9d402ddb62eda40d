// A template's last good version rides in its own status. So it arrives with the template, before any verdict,
// and goes with it.
import { gunzipSync, gzipSync } from 'node:zlib';
import { parseJson, stringifyJson } from '../../dsl/runtime/exact-json.js';
import { getPath, type JsonObject } from '../../dsl/runtime/json.js';
import type { KubeObject } from '../../engine/objects.js';
import type { StoredObject } from '../kube/resources.js';

const FORMAT = 'gzip+base64/v1';
/** More than the API server accepts in a request. */
const MAX_SPEC_BYTES = 4 * 1024 * 1024;

/** The generation that `status.lastGood` holds; 0 if it holds nothing that can be used. */
export function savedGeneration(template: StoredObject): number {
  const [format, uid, generation] = ['format', 'uid', 'generation'].map((field) =>
    getPath(template, 'status', 'lastGood', field),
  );
  const usable = format === FORMAT && uid === template.metadata.uid && typeof generation === 'number';
  return usable && generation <= (template.metadata.generation ?? 0) ? generation : 0;
}

/** The value of `status.lastGood` for a version that compiled. */
export function saveVersion({ metadata, spec = null }: KubeObject): JsonObject {
  const packed = gzipSync(stringifyJson(spec)).toString('base64');
  return { format: FORMAT, uid: metadata?.uid ?? '', generation: metadata?.generation ?? 0, spec: packed };
}

/** The template as it was when it last compiled, if that was saved and is intact. */
export function savedVersion(template: StoredObject): KubeObject | undefined {
  const generation = savedGeneration(template);
  const packed = getPath(template, 'status', 'lastGood', 'spec');
  if (generation === 0 || typeof packed !== 'string') return undefined;
  try {
    const spec = parseJson(
      gunzipSync(Buffer.from(packed, 'base64'), { maxOutputLength: MAX_SPEC_BYTES }).toString(),
    );
    return {
      apiVersion: template.apiVersion,
      kind: template.kind,
      metadata: { ...template.metadata, generation },
      spec,
    };
  } catch {
    return undefined;
  }
}
