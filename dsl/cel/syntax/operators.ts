// Gives a flat run of operands and operators its shape.
import type { SourceLocation } from '../../diagnostics.js';
import type { Syntax } from './ast.js';

export interface Operator {
  readonly symbol: string;
  readonly location: SourceLocation;
}

export interface Operation extends Operator {
  readonly operand: Syntax;
}

/** From the loosest to the tightest. All associate to the left. */
const PRECEDENCE = [['||'], ['&&'], ['==', '!=', '<', '<=', '>', '>=', 'in'], ['+', '-'], ['*', '/', '%']];

export function applyInfix(first: Syntax, rest: readonly Operation[], level = 0): Syntax {
  const symbols = PRECEDENCE[level];
  if (rest.length === 0 || symbols === undefined) return first;

  const leading: Operation[] = [];
  const groups: { head: Operation; tighter: Operation[] }[] = [];
  for (const operation of rest) {
    if (symbols.includes(operation.symbol)) groups.push({ head: operation, tighter: [] });
    else (groups.at(-1)?.tighter ?? leading).push(operation);
  }
  return combine(
    applyInfix(first, leading, level + 1),
    groups.map(({ head, tighter }) => ({ ...head, operand: applyInfix(head.operand, tighter, level + 1) })),
  );
}

/** A run of `&&` or `||` stays flat, so its length does not count as depth. */
function combine(first: Syntax, rest: readonly Operation[]): Syntax {
  const [head] = rest;
  if (head?.symbol === '&&' || head?.symbol === '||') {
    const operands = [first, ...rest.map(({ operand }) => operand)];
    return { kind: head.symbol === '&&' ? 'and' : 'or', operands, location: head.location };
  }
  return rest.reduce<Syntax>(
    (left, { symbol, operand, location }) => ({
      kind: 'call',
      name: symbol === 'in' ? '@in' : `_${symbol}_`,
      args: [left, operand],
      location,
    }),
    first,
  );
}

/** Two equal operators in a row cancel, as they do in Kubernetes. */
export function applyPrefix(operators: readonly Operator[], operand: Syntax): Syntax {
  const kept: Operator[] = [];
  for (const operator of operators) {
    if (kept.at(-1)?.symbol === operator.symbol) kept.pop();
    else kept.push(operator);
  }
  return kept.reduceRight<Syntax>(
    (inner, { symbol, location }) => ({ kind: 'call', name: `${symbol}_`, args: [inner], location }),
    operand,
  );
}
