// An expression as it was written: names are not resolved yet, and macros are still calls.
import type { SourceLocation } from '../../diagnostics.js';
import type { Value } from '../runtime/values.js';

interface Located {
  readonly location: SourceLocation;
}

export interface LiteralSyntax extends Located {
  readonly kind: 'literal';
  readonly value: Value;
}

export interface NameSyntax extends Located {
  readonly kind: 'name';
  readonly name: string;
  /** Written with a leading dot, which skips the variables of macros. */
  readonly rooted: boolean;
}

export interface SelectSyntax extends Located {
  readonly kind: 'select';
  readonly operand: Syntax;
  readonly field: string;
  readonly optional: boolean;
}

/** Operators are calls too, under CEL's names for them: `_+_`, `!_`, `_[_]`, `@in`. */
export interface CallSyntax extends Located {
  readonly kind: 'call';
  readonly name: string;
  readonly target?: Syntax;
  readonly args: readonly Syntax[];
}

export interface LogicSyntax extends Located {
  readonly kind: 'and' | 'or';
  readonly operands: readonly Syntax[];
}

export interface ConditionalSyntax extends Located {
  readonly kind: 'conditional';
  readonly condition: Syntax;
  readonly whenTrue: Syntax;
  readonly whenFalse: Syntax;
}

export interface Item<Node> {
  readonly value: Node;
  readonly optional: boolean;
}

export interface Entry<Node> extends Item<Node> {
  readonly key: Node;
}

export interface ListSyntax extends Located {
  readonly kind: 'list';
  readonly items: readonly Item<Syntax>[];
}

/** With a `type`, it is a message such as `JSONPatch{op: "add"}`, whose keys are string literals. */
export interface MapSyntax extends Located {
  readonly kind: 'map';
  readonly type?: string;
  readonly entries: readonly Entry<Syntax>[];
}

export type Syntax =
  | LiteralSyntax
  | NameSyntax
  | SelectSyntax
  | CallSyntax
  | LogicSyntax
  | ConditionalSyntax
  | ListSyntax
  | MapSyntax;

/** `a.b.c` as text, where the expression is nothing but a name and plain selections. */
export function qualifiedName(syntax: Syntax): { text: string; root: NameSyntax } | undefined {
  let suffix = '';
  let node = syntax;
  for (; node.kind === 'select' && !node.optional; node = node.operand) suffix = `.${node.field}${suffix}`;
  return node.kind === 'name' ? { text: node.name + suffix, root: node } : undefined;
}
