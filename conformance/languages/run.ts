// `npm run conformance [-- --rego FILE] [--cel FILE]`
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import type { Language } from './skips.js';
import { runSuite, sharedCases } from './suite.js';

const MAX_PROBLEM_LENGTH = 400;

function report(language: Language, file: string): void {
  const { passed, failures, skipped } = runSuite(language, file);
  for (const { name, problem } of failures)
    console.log(`FAIL ${name}: ${problem.slice(0, MAX_PROBLEM_LENGTH)}`);
  for (const [reason, count] of skipped) console.log(`SKIP ${count} cases: ${reason}`);
  console.log(`${language}: ${passed} passed, ${failures.length} failed`);
  if (failures.length > 0) process.exitCode = 1;
}

const command = new Command('conformance')
  .description(
    'Runs the public test cases of Rego and CEL: the files given, or else those in ../shared/cases.',
  )
  .option('--rego <file>', 'cases in the form of rego.jsonl')
  .option('--cel <file>', 'cases in the form of cel.jsonl')
  .parse();
const given = command.opts<Partial<Record<Language, string>>>();

for (const language of ['rego', 'cel'] as const) {
  const named = given[language];
  if (named !== undefined) {
    // npm runs scripts from the root of the package, wherever it was started.
    const file = resolve(process.env.INIT_CWD ?? '.', named);
    if (!existsSync(file)) command.error(`error: ${file} does not exist`);
    report(language, file);
  } else if (Object.keys(given).length === 0) {
    const file = sharedCases(language);
    if (existsSync(file)) report(language, file);
    else console.log(`${language}: skipped, as ${file} does not exist`);
  }
}
