// Runs `gatehouse test` and the test bed's `gator test` on the same files, and prints the lines that differ.
//   npx tsx conformance/languages/template-differential.ts [--record | PATH...]
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { gatehouse } from '../../cli/gatehouse.fixture.js';
import { programPath } from '../cluster/harness/programs.js';
import { linesOf, templateSets, testArguments } from './templates.js';

/** Gives gator's lines. */
function compare(name: string, args: readonly string[]): string[] {
  const theirs = spawnSync(programPath('gator'), args, {
    stdio: ['ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const ours = gatehouse([...args, '--no-locations']);
  const wanted = linesOf(theirs.stdout + theirs.stderr);
  const unmatched = [...wanted];
  const differences: string[] = [];
  for (const line of linesOf(ours.stdout + ours.stderr)) {
    const at = unmatched.indexOf(line);
    if (at < 0) differences.push(`gatehouse: ${line}`);
    else unmatched.splice(at, 1);
  }
  for (const line of unmatched) differences.push(`gator:     ${line}`);
  if (ours.status !== theirs.status)
    differences.push(`exit status ${ours.status}, and gator's ${theirs.status}`);
  for (const line of differences) console.log(line);
  console.log(`${name}: ${wanted.length - unmatched.length} lines agreed, ${differences.length} differed`);
  if (differences.length > 0) process.exitCode = 1;
  return wanted;
}

const { values, positionals: paths } = parseArgs({
  options: { record: { type: 'boolean' } },
  allowPositionals: true,
});
if (paths.length > 0) {
  compare(paths.join(' '), testArguments(paths));
} else {
  for (const { name, args, record } of templateSets()) {
    const lines = compare(name, args);
    if (values.record) writeFileSync(record, `${lines.join('\n')}\n`);
  }
}
