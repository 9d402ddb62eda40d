// Rego with its names resolved and its nesting undone: each step does one thing, to variables and literals.
import type { Builtin } from '../builtins/index.js';
import type { CollectionKind, Span } from '../syntax/ast.js';
import type { Value } from '../values/index.js';
import { isNodeKey, type NodeKey, type RuleNode } from './rule-tree.js';

/** A variable is known by its identity. */
export interface Variable {
  readonly kind: 'variable';
  readonly name: string;
  /** Where it is first written; absent for one that the compiler made up. */
  readonly span?: Span;
}

export interface Constant {
  readonly kind: 'constant';
  readonly value: Value;
}

export type Pattern =
  | Variable
  | Constant
  | { readonly kind: 'array' | 'set'; readonly items: readonly Pattern[] }
  | { readonly kind: 'object'; readonly entries: readonly (readonly [Pattern, Pattern])[] };

export type Callee =
  | { readonly kind: 'builtin'; readonly builtin: Builtin }
  | { readonly kind: 'rule'; readonly node: RuleNode };

/** One `with` clause. */
export type Override =
  | { readonly kind: 'input' | 'data'; readonly path: readonly string[]; readonly value: Pattern }
  | { readonly kind: 'function'; readonly callee: Callee; readonly value: Pattern | Callee };

export type Step = { readonly span: Span } & (
  | { readonly kind: 'unify'; readonly left: Pattern; readonly right: Pattern }
  /** Holds unless the value is `false`. */
  | { readonly kind: 'test'; readonly value: Pattern }
  /** A key with unbound variables ranges over the collection. */
  | {
      readonly kind: 'read';
      readonly target: Variable;
      readonly root: 'input' | 'data' | Pattern;
      readonly path: readonly Pattern[];
    }
  | {
      readonly kind: 'call';
      readonly target: Variable;
      readonly callee: Callee;
      readonly isOperator: boolean;
      readonly args: readonly Pattern[];
    }
  | {
      readonly kind: 'collect';
      readonly target: Variable;
      readonly into: CollectionKind;
      readonly body: readonly Unit[];
      readonly head: readonly Pattern[];
    }
  /** Each part is a string, or the set of the values of an expression. */
  | { readonly kind: 'interpolate'; readonly target: Variable; readonly parts: readonly Pattern[] }
  /** Runs only where someone listens. Each of `head` is the set of the values of an argument. */
  | { readonly kind: 'print'; readonly body: readonly Unit[]; readonly head: readonly Pattern[] }
  | { readonly kind: 'not'; readonly body: readonly Unit[] }
  | {
      readonly kind: 'every';
      readonly key: Variable;
      readonly value: Variable;
      readonly domain: Pattern;
      readonly body: readonly Unit[];
    }
  | { readonly kind: 'with'; readonly target: Variable; readonly overrides: readonly Override[] }
);

export type StepOf<Kind extends Step['kind']> = Step & { readonly kind: Kind };

/** Steps that move together when a body is put in order. An expression gives one, and one per inner call. */
export interface Unit {
  readonly steps: readonly Step[];
  /** Variables that other units must have bound first. */
  readonly requires: readonly Variable[];
  /** The target of the `with` step under which it runs. */
  readonly frame: Variable | undefined;
  /** The expression, or the term of a head, that it comes from. */
  readonly origin: Span | undefined;
}

/** A rule's body, or one of its `else` clauses. */
export interface Clause {
  readonly parameters: readonly Variable[];
  readonly body: readonly Unit[];
  /** The computed keys of the head, then the value or member. */
  readonly head: readonly Pattern[];
  readonly span: Span;
}

export interface Definition {
  readonly isDefault: boolean;
  readonly contains: boolean;
  /** The first that holds gives the value. */
  readonly clauses: readonly Clause[];
}

export function constant(value: Value): Constant {
  return { kind: 'constant', value };
}

export function temporary(name: string): Variable {
  return { kind: 'variable', name };
}

export function partsOf(pattern: Pattern): readonly Pattern[] {
  if (pattern.kind === 'object') return pattern.entries.flat();
  return 'items' in pattern ? pattern.items : [];
}

export function variablesIn(patterns: readonly Pattern[], into: Variable[] = []): Variable[] {
  for (const pattern of patterns) {
    if (pattern.kind === 'variable') into.push(pattern);
    else if (pattern.kind !== 'constant') variablesIn(partsOf(pattern), into);
  }
  return into;
}

/** The key as a string, if it is fixed. */
export function fixedKey(pattern: Pattern): string | undefined {
  return pattern.kind === 'constant' && typeof pattern.value === 'string' ? pattern.value : undefined;
}

/** A step below `data`, if it is fixed. */
export function dataKey(pattern: Pattern): NodeKey | undefined {
  return pattern.kind === 'constant' && isNodeKey(pattern.value) ? pattern.value : undefined;
}

export function nameOf(callee: Callee): string {
  return callee.kind === 'rule' ? callee.node.name : callee.builtin.name;
}

export function isCallee(value: Pattern | Callee): value is Callee {
  return value.kind === 'builtin' || value.kind === 'rule';
}

/** The patterns that a step reads or binds, leaving out its inner body. */
export function patternsOf(step: Step): readonly Pattern[] {
  switch (step.kind) {
    case 'unify':
      return [step.left, step.right];
    case 'test':
      return [step.value];
    case 'read':
      return typeof step.root === 'string' ? step.path : [step.root, ...step.path];
    case 'call':
      return step.args;
    case 'interpolate':
      return step.parts;
    case 'every':
      return [step.domain];
    case 'with':
      return step.overrides.flatMap(({ value }) => (isCallee(value) ? [] : [value]));
    default:
      return [];
  }
}

export function ownVariables(step: Step): Variable[] {
  const variables = variablesIn(patternsOf(step));
  if ('target' in step) variables.push(step.target);
  return variables;
}

/** Every step of a body, those of inner bodies included. */
export function allSteps(body: readonly Unit[], into: Step[] = []): Step[] {
  for (const unit of body) {
    for (const step of unit.steps) {
      into.push(step);
      if ('body' in step) allSteps(step.body, into);
    }
  }
  return into;
}
