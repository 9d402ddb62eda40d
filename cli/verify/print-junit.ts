import { type JunitCase, junitReport, junitSuite } from '../formats/junit.js';
import type { Outcome } from './results.js';

/** The innermost steps are the cases. A test or a suite with no parts stands for itself. */
function casesOf(step: Outcome, classname: string): JunitCase[] {
  const { name, seconds, error, parts = [], printed = [], explanation = [] } = step;
  if (parts.length > 0) return parts.flatMap((part) => casesOf(part, name));
  return [
    {
      name,
      classname,
      seconds,
      position: step.position?.(),
      failure: error === undefined ? undefined : { message: error },
      skipped: step.skipped ? 'skipped' : undefined,
      output: [...printed, ...explanation].join('\n'),
    },
  ];
}

export function junitOf(suites: readonly Outcome[]): Iterable<string> {
  return junitReport(
    'gatehouse verify',
    suites.map((suite) => junitSuite(suite.name, casesOf(suite, suite.name))),
  );
}
