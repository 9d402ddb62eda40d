// The form between syntax and code: names are resolved, and macros are loops.
import type { SourceLocation } from '../../diagnostics.js';
import type { Overload } from '../library/overload.js';
import type { Value } from '../runtime/values.js';
import type { Entry, Item } from '../syntax/ast.js';
import type { Type } from './types.js';

/** A name that a macro binds. Its identity tells it from others of the same name. */
export interface Local {
  readonly name: string;
}

/** A value that comes from outside. */
export interface Input {
  readonly name: string;
  readonly type: Type;
  /** The same for every evaluation of one binding, as a constraint's parameters are. */
  readonly fixed?: boolean;
}

/** One of a template's `variables`: evaluated at its first use, and once. */
export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly definition: Expression;
}

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly location: SourceLocation;
}

export interface Select extends Node<'select'> {
  readonly operand: Expression;
  readonly field: string;
  /** `a.b`, `a.?b` or `has(a.b)`. */
  readonly mode: 'get' | 'optional' | 'has';
}

export interface Call extends Node<'call'> {
  readonly name: string;
  readonly member: boolean;
  /** With the receiver first. */
  readonly args: readonly Expression[];
  /** Those of this name and arity. The type checker narrows them. */
  overloads: readonly Overload[];
}

export interface Logic extends Node<'and' | 'or'> {
  readonly operands: readonly Expression[];
}

export interface Conditional extends Node<'conditional'> {
  readonly condition: Expression;
  readonly whenTrue: Expression;
  readonly whenFalse: Expression;
}

export interface ListLiteral extends Node<'list'> {
  readonly items: readonly Item<Expression>[];
}

export interface MapLiteral extends Node<'map'> {
  readonly entries: readonly Entry<Expression>[];
  readonly onRepeatedKey: 'replace' | 'fail';
}

/** What a loop makes of its body's values: `map` keeps each under its key, and `entries` merges maps. */
export type Collector = 'all' | 'exists' | 'existsOne' | 'list' | 'map' | 'entries';

export interface Loop extends Node<'loop'> {
  readonly collector: Collector;
  readonly range: Expression;
  /** Alone, a list's item or a map's key. With `second`, the index or key, and `second` is its value. */
  readonly first: Local;
  readonly second?: Local;
  readonly filter?: Expression;
  readonly body: Expression;
}

export interface Let extends Node<'let'> {
  readonly local: Local;
  readonly value: Expression;
  readonly body: Expression;
}

export type Expression =
  | (Node<'literal'> & { readonly value: Value })
  | (Node<'local'> & { readonly local: Local })
  | (Node<'input'> & { readonly input: Input })
  | (Node<'variable'> & { readonly variable: Variable })
  | Select
  | Call
  | Logic
  | Conditional
  | ListLiteral
  | MapLiteral
  | Loop
  | Let;

export function childrenOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'select':
      return [node.operand];
    case 'call':
      return node.args;
    case 'and':
    case 'or':
      return node.operands;
    case 'conditional':
      return [node.condition, node.whenTrue, node.whenFalse];
    case 'list':
      return node.items.map(({ value }) => value);
    case 'map':
      return node.entries.flatMap(({ key, value }) => [key, value]);
    case 'loop':
      return node.filter ? [node.range, node.filter, node.body] : [node.range, node.body];
    case 'let':
      return [node.value, node.body];
    default:
      return [];
  }
}

export function literalOf(node: Expression | undefined): Value | undefined {
  return node?.kind === 'literal' ? node.value : undefined;
}

export function stringLiteralOf(node: Expression | undefined): string | undefined {
  const value = literalOf(node);
  return typeof value === 'string' ? value : undefined;
}
