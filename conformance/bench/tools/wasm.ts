// OPA's Wasm build of the templates' Rego: one module, whose one call judges a review by all the constraints.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadPolicy } from '@open-policy-agent/opa-wasm';
import { getPath } from '../../../dsl/runtime/json.js';
import { programPath } from '../../cluster/harness/index.js';
import type { Policy } from '../workload/library.js';
import { timed } from './commands.js';

type RegoSource = { rego?: string; libs?: string[] };

/** Takes the bytes of an AdmissionReview, and gives the kinds of the constraints that it violates. */
export type WasmReview = (body: ArrayBuffer) => string[];

type Texts = string | string[];

function anyMatch(test: 'startsWith' | 'endsWith'): (texts: Texts, affixes: Texts) => boolean {
  return (texts, affixes) =>
    [texts].flat().some((text) => [affixes].flat().some((affix) => text[test](affix)));
}

/** The module leaves these to its host, and the SDK does not have them. */
const HOST_BUILTINS = {
  'strings.any_prefix_match': anyMatch('startsWith'),
  'strings.any_suffix_match': anyMatch('endsWith'),
};

function regoOf({ template }: Policy): RegoSource {
  const [target] = getPath(template, 'spec', 'targets') as [RegoSource & { code?: { source: RegoSource }[] }];
  return target.code?.find(({ source }) => source.rego)?.source ?? target;
}

/** As in Gatekeeper, each template gets packages of its own. */
function modulesOf(policy: Policy): string[] {
  const { rego = '', libs = [] } = regoOf(policy);
  const { kind } = policy.constraint;
  const parameters = JSON.stringify(getPath(policy.constraint, 'spec', 'parameters') ?? {});
  return [
    rego.replace(/^package \S+/m, `package templates.${kind}`),
    ...libs.map((lib) => lib.replace(/^package lib\./m, `package libs.${kind}.`)),
    `package bench
violated["${kind}"] {
  data.templates.${kind}.violation[_] with input as {"review": input.request, "parameters": ${parameters}}
}`,
  ].map((text) => text.replaceAll('data.lib.', `data.libs.${kind}.`));
}

export async function buildWasm(policies: readonly Policy[], directory: string): Promise<WasmReview> {
  const sources = join(directory, 'rego');
  mkdirSync(sources);
  policies.flatMap(modulesOf).forEach((text, index) => writeFileSync(join(sources, `${index}.rego`), text));
  const bundle = join(directory, 'bundle.tar.gz');
  const build = ['build', '--v0-compatible', '-t', 'wasm', '-e', 'bench/violated', '-o', bundle, sources];
  await timed([programPath('opa'), ...build], 0);
  await timed(['tar', '-xzf', bundle, '-C', directory, '/policy.wasm'], 0);
  const policy = await loadPolicy(readFileSync(join(directory, 'policy.wasm')), undefined, HOST_BUILTINS);
  return (body) => (policy.evaluate(body) as [{ result: string[] }])[0].result;
}
