// Cuts out of a body the statements that compute some of its values.
import type { Body, Local, Operand, Statement } from '../ir/ir.js';
import { definedBy, freeLocals } from '../ir/walk.js';

/** The statements that compute some values, in order, and the locals that they need from elsewhere. */
export interface Slice {
  readonly statements: Body;
  readonly inputs: readonly Local[];
  readonly values: readonly Operand[];
}

export function slice(statements: readonly Statement[], values: readonly Operand[]): Slice {
  const needed = new Set(values.filter((value) => value.kind === 'local'));
  const kept: Body = [];
  for (const statement of statements.toReversed()) {
    const defined = statement.kind === 'every' ? [] : definedBy(statement);
    if (defined.filter((one) => needed.delete(one)).length === 0) continue;
    kept.push(statement);
    for (const input of freeLocals([statement])) needed.add(input);
  }
  return { statements: kept.reverse(), inputs: [...needed], values };
}

/**
 * Puts back the conditions that stand before a statement of the slice and need no further loop. They may be what
 * keeps its work small, as `n < 100` does for `numbers.range(1, n)`.
 */
export function withGuards(
  { statements, inputs, values }: Slice,
  all: readonly Statement[],
  mayGuard: (statement: Statement) => boolean,
): Slice {
  const own = new Set(statements);
  const guarded: Body = [];
  const missing = new Set<Local>();
  for (const statement of all.slice(0, all.findLastIndex((one) => own.has(one)) + 1)) {
    const isGuard = (): boolean =>
      statement.kind !== 'scan' &&
      ![...freeLocals([statement])].some((input) => missing.has(input)) &&
      mayGuard(statement);
    if (own.has(statement) || isGuard()) guarded.push(statement);
    else for (const defined of definedBy(statement)) missing.add(defined);
  }
  return { statements: guarded, inputs: [...new Set([...inputs, ...freeLocals(guarded)])], values };
}
