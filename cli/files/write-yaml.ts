import { defineScalarTag, dump, DUMP_SCHEMA, type DumpOptions, NOT_RESOLVED } from 'js-yaml';
import type { Json } from '../../dsl/runtime/json.js';
import { resolvePlainScalar } from './yaml-scalars.js';

/** Writes big integers, and makes js-yaml quote every string that kubectl would take for something else. */
const kubectlScalars = defineScalarTag('tag:gatehouse.dev,2025:kubectl', {
  implicit: true,
  resolve: (text) => (typeof resolvePlainScalar(text) === 'string' ? NOT_RESOLVED : text),
  identify: (value) => typeof value === 'bigint',
  representTagName: () => 'tag:yaml.org,2002:int',
});

const OPTIONS: DumpOptions = {
  schema: DUMP_SCHEMA.withTags(kubectlScalars),
  lineWidth: -1,
  noRefs: true,
  seqNoIndent: true,
  skipInvalid: true,
  quoteStyle: 'double',
};

/** One YAML document, laid out as kubectl does, which kubectl reads back as the same value. */
export function toYaml(value: Json, { sortKeys = false } = {}): string {
  return dump(value, { ...OPTIONS, sortKeys });
}

export function toYamlDocuments(values: readonly Json[], options?: { sortKeys?: boolean }): string {
  return values.map((value) => toYaml(value, options)).join('---\n');
}
