import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseJson } from '../../dsl/runtime/exact-json.js';
import { type CelCase, runCelCase } from './cel-cases.js';
import { parseRegoJson, type RegoCase, runRegoCase } from './rego-cases.js';
import { type Language, SKIPS } from './skips.js';

export interface SuiteResult {
  passed: number;
  readonly failures: { readonly name: string; readonly problem: string }[];
  /** How many cases were skipped for each reason. */
  readonly skipped: Map<string, number>;
}

interface Case {
  readonly name: string;
  run(): string | undefined;
}

const READERS: Readonly<Record<Language, (line: string) => Case>> = {
  rego(line) {
    const testCase = parseRegoJson(line) as RegoCase;
    return { name: testCase.name, run: () => runRegoCase(testCase) };
  },
  cel(line) {
    const testCase = parseJson(line) as unknown as CelCase;
    return { name: testCase.name, run: () => runCelCase(testCase) };
  },
};

export function sharedCases(language: Language): string {
  return fileURLToPath(new URL(`../../../shared/cases/${language}.jsonl`, import.meta.url));
}

/** Runs a file with one case on each line. A line that cannot be read or run is a failure. */
export function runSuite(language: Language, file: string): SuiteResult {
  const result: SuiteResult = { passed: 0, failures: [], skipped: new Map() };
  for (const [index, line] of readFileSync(file, 'utf8').split('\n').entries()) {
    if (line.trim() === '') continue;
    try {
      const testCase = READERS[language](line);
      const skip = SKIPS.find((entry) => entry.language === language && entry.cases.test(testCase.name));
      const problem = skip ? undefined : testCase.run();
      if (skip) result.skipped.set(skip.reason, (result.skipped.get(skip.reason) ?? 0) + 1);
      else if (problem === undefined) result.passed++;
      else result.failures.push({ name: testCase.name, problem });
    } catch (error) {
      result.failures.push({ name: `${file}:${index + 1}`, problem: String(error) });
    }
  }
  return result;
}
