// What generated code spends from the budget: a call and each round of a loop pay ahead for the statements that
// they will run, up to the next loop.
import { type Body, type Statement, Variance } from '../ir/ir.js';
import { innerBody, operandsOf, operationOf } from '../ir/walk.js';

/** Reading a field or comparing two strings is this many times quicker than a step is meant to be. */
const STATEMENTS_PER_STEP = 3;

function weightOf(statement: Statement): number {
  const operation = operationOf(statement);
  // A traced run should get as far as a plain one.
  if (operation?.kind === 'helper' && operation.variance === Variance.always) return 0;
  const allocates = operation?.kind === 'make' || statement.kind === 'yield';
  const own = allocates ? 2 + operandsOf(statement).length : operation?.kind === 'builtin' ? 2 : 1;
  return statement.kind === 'every' ? own : own + weightUntilLoop(innerBody(statement) ?? [], 0);
}

function weightUntilLoop(body: Body, start: number): number {
  let weight = 0;
  for (let index = start; index < body.length; index++) {
    const statement = body[index] as Statement;
    weight += weightOf(statement);
    if (statement.kind === 'scan') break;
  }
  return weight;
}

export function stepsFor(bodies: readonly Body[], start = 0): number {
  const weight = bodies.reduce((sum, body) => sum + weightUntilLoop(body, start), 1);
  return Math.ceil(weight / STATEMENTS_PER_STEP);
}
