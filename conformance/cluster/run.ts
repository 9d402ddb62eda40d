// `npm run test:cluster [-- topic…]`: builds the programs that are missing, then runs the test files one at a time.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { buildMissing, projectPath } from './harness/programs.js';

const SUFFIX = '.test.ts';
const FILE_TIMEOUT_SECONDS = 900;

const topics = readdirSync(projectPath('conformance/cluster'))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => basename(file, SUFFIX));
const named = process.argv.slice(2).map((name) => basename(name, SUFFIX));
const unknown = named.filter((name) => !topics.includes(name));
if (unknown.length > 0) {
  console.error(`No cluster test is named ${unknown.join(', ')}. There are: ${topics.join(', ')}.`);
  process.exit(2);
}

buildMissing(['cluster', 'helm']);

const results = (named.length > 0 ? named : topics).map((topic) => {
  console.log(`# ${topic}`);
  const started = performance.now();
  const { status } = spawnSync(process.execPath, ['--import=tsx', `conformance/cluster/${topic}${SUFFIX}`], {
    cwd: projectPath(),
    stdio: 'inherit',
    env: { ...process.env, TAP_TIMEOUT: String(FILE_TIMEOUT_SECONDS) },
    timeout: (FILE_TIMEOUT_SECONDS + 30) * 1000,
  });
  return { topic, passed: status === 0, seconds: Math.round((performance.now() - started) / 1000) };
});

console.log();
for (const { topic, passed, seconds } of results)
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${topic} (${seconds} s)`);
process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
