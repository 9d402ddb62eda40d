// Runs the same CEL through Gatehouse and the test bed's gator, and prints where they disagree.
//   npx tsx conformance/languages/cel-differential.ts [--count N] [--seed N] [--file EXPRESSIONS] [--wording]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { expressions, SPEC } from '../../dsl/cel/programs.fixture.js';
import { contextFor } from '../../dsl/cel/template.fixture.js';
import { compileCel } from '../../dsl/cel/template.js';
import { CompileError } from '../../dsl/diagnostics.js';
import { LimitExceeded } from '../../dsl/runtime/interrupts.js';
import type { JsonObject } from '../../dsl/runtime/json.js';
import { programPath } from '../cluster/harness/programs.js';

/** Small enough for all of a template's expressions to stay within Gatekeeper's cost limit. */
const BATCH_SIZE = 250;
const OBJECT = { apiVersion: 'example.com/v1', kind: 'Sample', metadata: { name: 'sample' }, spec: SPEC };

/** The request that gator makes up for it. */
const REVIEW = {
  kind: { group: 'example.com', version: 'v1', kind: 'Sample' },
  resource: { group: '', version: '', resource: '' },
  name: 'sample',
  operation: '',
  object: OBJECT,
};

/** Kubernetes negates the lowest int with an overflow. */
const KNOWN_FAULT = /\.sub\(\(-9223372036854775808\)\)/;

type Outcome = { kind: 'refused' | 'error' | 'value' | 'too costly'; text: string };

/** Always violated: by the error if the expression has one, or else with its value as the message. */
function probe(expression: string, id: number): JsonObject {
  const value = `(${expression})`;
  const shown = `type(dyn(${value})) == optional_type ? dyn(optional.unwrap([dyn(${value})])) : dyn(${value})`;
  return {
    expression: `"#${id}#" != "" && size([${value}]) < 0`,
    messageExpression: `"#${id}#%s %s".format([type(${value}), dyn([${shown}])])`,
    message: `#${id}#(not printable)`,
  };
}

function outcomeOf(message: string | undefined): Outcome {
  if (message === undefined || message.startsWith('compilation error'))
    return { kind: 'refused', text: message ?? '' };
  const [, error] = /resulted in error: ([^]*)$/.exec(message) ?? [];
  if (error?.includes('cost limit exceeded')) return { kind: 'too costly', text: error };
  return error === undefined
    ? { kind: 'value', text: message.replace(/^#\d+#/, '') }
    : { kind: 'error', text: error };
}

function runGatehouse(expression: string): Outcome {
  try {
    const policy = compileCel({ validations: [probe(expression, 0)] });
    return outcomeOf(policy.bind({}).violations(contextFor(REVIEW))[0]?.message);
  } catch (error) {
    if (error instanceof LimitExceeded) return { kind: 'too costly', text: error.message };
    if (error instanceof CompileError) return { kind: 'refused', text: error.diagnostics[0]?.message ?? '' };
    throw error;
  }
}

function runGator(batch: readonly string[], folder: string): Outcome[] {
  const code = [{ engine: 'K8sNativeValidation', source: { validations: batch.map(probe) } }];
  const template = {
    apiVersion: 'templates.gatekeeper.sh/v1',
    kind: 'ConstraintTemplate',
    metadata: { name: 'probe' },
    spec: {
      crd: { spec: { names: { kind: 'Probe' } } },
      targets: [{ target: 'admission.k8s.gatekeeper.sh', code }],
    },
  };
  const constraint = {
    apiVersion: 'constraints.gatekeeper.sh/v1beta1',
    kind: 'Probe',
    metadata: { name: 'probe' },
    spec: {
      enforcementAction: 'warn',
      match: { kinds: [{ apiGroups: ['example.com'], kinds: ['Sample'] }] },
    },
  };
  for (const resource of [template, constraint, OBJECT]) {
    writeFileSync(join(folder, `${resource.kind}.json`), JSON.stringify(resource));
  }
  const { status, stdout, stderr } = spawnSync(programPath('gator'), ['test', '-f', folder, '-o', 'json'], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const panicked = stderr.startsWith('panic:');
  if (status !== 0 && !panicked) throw new Error(`gator failed: ${stderr}`);
  if (panicked && batch.length === 1) return [{ kind: 'refused', text: stderr }];
  const messages = panicked ? [] : (JSON.parse(stdout) as { msg: string }[]).map(({ msg }) => msg);
  if (batch.length > 1 && messages.length !== batch.length) {
    // One expression can end the whole evaluation, so the halves are tried apart.
    const half = Math.ceil(batch.length / 2);
    return [...runGator(batch.slice(0, half), folder), ...runGator(batch.slice(half), folder)];
  }
  if (messages.length === 1 && messages[0]?.includes('cost'))
    return [{ kind: 'too costly', text: messages[0] }];
  return batch.map((_, id) => outcomeOf(messages.find((message) => message.includes(`#${id}#`))));
}

function classify(ours: Outcome, theirs: Outcome): string {
  if (ours.kind === 'too costly' || theirs.kind === 'too costly') return 'over a budget';
  if (theirs.kind === 'refused')
    return ours.kind === 'refused' ? 'refused by both' : 'refused by gator alone';
  if (ours.kind !== theirs.kind) return 'disagreements';
  if (ours.text === theirs.text) return `same ${ours.kind}`;
  return ours.kind === 'error' ? 'errors worded differently' : 'disagreements';
}

const { values: flags } = parseArgs({
  options: {
    count: { type: 'string', default: '5000' },
    seed: { type: 'string', default: '1' },
    file: { type: 'string' },
    wording: { type: 'boolean', default: false },
  },
});
const all = flags.file
  ? readFileSync(flags.file, 'utf8').split('\n').filter(Boolean)
  : fc.sample(fc.oneof(expressions(1), expressions(2), expressions(3)), {
      numRuns: Number(flags.count),
      seed: Number(flags.seed),
    });

const counts = new Map([['disagreements', 0]]);
const folder = mkdtempSync(join(tmpdir(), 'cel-differential-'));
try {
  const pending = [...new Set(all)];
  while (pending.length > 0) {
    const batch = pending.splice(0, BATCH_SIZE);
    for (const [position, theirs] of runGator(batch, folder).entries()) {
      const expression = batch[position] ?? '';
      const ours = runGatehouse(expression);
      const verdict = KNOWN_FAULT.test(expression) ? 'known faults of Kubernetes' : classify(ours, theirs);
      counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
      if (verdict === 'disagreements' || (flags.wording && /differently|alone/.test(verdict))) {
        console.log(
          `${expression}\n  gatehouse: ${ours.kind}: ${ours.text}\n  gator:     ${theirs.kind}: ${theirs.text.split('\n')[0]}`,
        );
      }
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
console.log(`cel: ${Array.from(counts, ([verdict, count]) => `${count} ${verdict}`).join(', ')}`);
process.exitCode = counts.get('disagreements') === 0 ? 0 : 1;
