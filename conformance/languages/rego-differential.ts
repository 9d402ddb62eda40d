// Runs random templates through Gatehouse and the test bed's opa, and prints where they disagree.
//   npx tsx conformance/languages/rego-differential.ts [--count N] [--seed N]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { type Sample, samples } from '../../dsl/rego/programs.fixture.js';
import { programPath } from '../cluster/harness/programs.js';
import { inventoryOf, runSample } from './rego-samples.js';

interface OpaOutput {
  readonly result?: readonly { readonly bindings: { readonly messages: string[][] } }[];
  readonly errors?: readonly { readonly code: string; readonly message: string }[];
}

const QUERY =
  'messages := [sort(found) | some one in input; found := {v.msg | some v in data.sample.violation} with input as one]';

/** Undefined where OPA's type checker refuses the template, which Gatehouse need not. */
function runOpa(sample: Sample, folder: string): string[][] | string | undefined {
  writeFileSync(join(folder, 'sample.rego'), sample.rego);
  writeFileSync(join(folder, 'data.json'), JSON.stringify({ inventory: inventoryOf(sample).read({}) }));
  const input = JSON.stringify(sample.reviews.map((review) => ({ review, parameters: sample.parameters })));
  const args = ['eval', '--format=json', '--stdin-input', '--data', folder, QUERY];
  const { stdout, stderr } = spawnSync(programPath('opa'), args, {
    input,
    encoding: 'utf8',
    timeout: 60_000,
    maxBuffer: Infinity,
  });
  if (stdout === '') return `opa failed: ${stderr.slice(0, 200)}`;
  const { result, errors } = JSON.parse(stdout) as OpaOutput;
  if (errors?.every(({ code }) => code === 'rego_type_error')) return undefined;
  return result?.[0]?.bindings.messages.map((messages) => messages.toSorted()) ?? JSON.stringify(errors);
}

function runGatehouse(sample: Sample): string[][] | string {
  try {
    return runSample(sample);
  } catch (error) {
    return String(error);
  }
}

const { values } = parseArgs({
  options: { count: { type: 'string', default: '1000' }, seed: { type: 'string', default: '1' } },
});
const folder = mkdtempSync(join(tmpdir(), 'gatehouse-rego-'));
const counts = { agreed: 0, disagreed: 0, refused: 0, violations: 0 };
try {
  for (const sample of fc.sample(samples, { numRuns: Number(values.count), seed: Number(values.seed) })) {
    const opa = runOpa(sample, folder);
    const gatehouse = runGatehouse(sample);
    if (opa === undefined) {
      counts.refused++;
    } else if (JSON.stringify(opa) === JSON.stringify(gatehouse)) {
      counts.agreed++;
      counts.violations += [opa].flat(2).length;
    } else {
      counts.disagreed++;
      console.log(JSON.stringify({ ...sample, opa, gatehouse }));
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
console.log(
  `${counts.agreed} agreed on ${counts.violations} violations, ${counts.disagreed} disagreed, ${counts.refused} refused by OPA's type checker`,
);
if (counts.disagreed > 0) process.exitCode = 1;
