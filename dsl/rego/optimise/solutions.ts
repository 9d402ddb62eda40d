// What can be told about the solutions of a body without running it.
import type { Body, Routine } from '../ir/ir.js';
import type { Value } from '../values/index.js';

export function hasOneSolution(body: Body): boolean {
  return body.every((statement) => statement.kind !== 'scan');
}

/** The one value that the body yields, if that is a constant. */
export function constantResult(body: Body): Value | undefined {
  const end = body.at(-1);
  const [value, second] = end?.kind === 'yield' ? end.values : [];
  return value?.kind === 'constant' && second === undefined ? value.value : undefined;
}

/** Whether no two solutions can conflict, so that the first ends the search. */
export function hasOneValue({ definitions }: Routine): boolean {
  const bodies = definitions.flat();
  if (definitions.length <= 1)
    return bodies.every((body) => hasOneSolution(body) || constantResult(body) !== undefined);
  const results = new Set(bodies.map(constantResult));
  return results.size === 1 && !results.has(undefined);
}
