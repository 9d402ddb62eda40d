// Rego as it is written. Names are not yet resolved.
import type { SourceLocation } from '../../diagnostics.js';

export type RegoVersion = 'v0' | 'v1';

/** A stretch of source; `end` is exclusive. */
export interface Span extends SourceLocation {
  readonly start: number;
  readonly end: number;
}

export function textOf({ source, start, end }: Span): string {
  return source.text.slice(start, end);
}

export type CollectionKind = 'array' | 'set' | 'object';

export type Term = { readonly span: Span } & (
  | { readonly kind: 'scalar'; readonly value: null | boolean | string }
  | { readonly kind: 'number'; readonly text: string }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'ref'; readonly head: Term; readonly path: readonly Term[] }
  | { readonly kind: 'call'; readonly callee: readonly string[]; readonly args: readonly Term[] }
  /** An infix operator, under its built-in's name. No rule or variable can shadow it. */
  | { readonly kind: 'operator'; readonly builtin: string; readonly args: readonly Term[] }
  | { readonly kind: 'array' | 'set'; readonly items: readonly Term[] }
  | { readonly kind: 'object'; readonly entries: readonly (readonly [Term, Term])[] }
  /** The head is a key and a value for an object, and one term otherwise. */
  | {
      readonly kind: 'comprehension';
      readonly into: CollectionKind;
      readonly head: readonly Term[];
      readonly body: Body;
    }
  | { readonly kind: 'template'; readonly parts: readonly (string | Expression)[] }
);

export type TermOf<Kind extends Term['kind']> = Term & { readonly kind: Kind };

/** `key, value in domain`, after `some` or `every`. */
export interface Iteration {
  readonly key: Term | undefined;
  readonly value: Term;
  readonly domain: Term;
}

export type Statement =
  | { readonly kind: 'term'; readonly term: Term }
  | { readonly kind: 'unify' | 'assign'; readonly left: Term; readonly right: Term }
  | { readonly kind: 'declare'; readonly names: readonly TermOf<'name'>[] }
  /** `not` as `future.keywords.not` has it, which covers all that the body evaluates. */
  | { readonly kind: 'not'; readonly body: Body }
  | ({ readonly kind: 'some' } & Iteration)
  | ({ readonly kind: 'every'; readonly body: Body } & Iteration);

export interface Modifier {
  readonly target: Term;
  readonly value: Term;
}

export interface Expression {
  readonly statement: Statement;
  /** The classic `not`, which leaves the operands outside: if one is undefined, the expression fails. */
  readonly negated: boolean;
  /** Its `with` clauses. */
  readonly modifiers: readonly Modifier[];
  readonly span: Span;
}

export type Body = readonly Expression[];

/** A rule's body with its value, or one of its `else` clauses. */
export interface Branch {
  /** Absent where it is `true`. For a `contains` rule, the member. */
  readonly value: Term | undefined;
  readonly body: Body;
  readonly span: Span;
}

export interface Rule {
  readonly name: string;
  /** The steps of the head after the name. */
  readonly path: readonly Term[];
  /** Empty unless it is a function. */
  readonly parameters: readonly Term[];
  readonly contains: boolean;
  readonly isDefault: boolean;
  readonly branches: readonly Branch[];
  readonly span: Span;
}

export interface Import {
  readonly path: readonly string[];
  readonly alias: string | undefined;
  readonly span: Span;
}

export interface Module {
  /** v1 also where a v0 module imports `rego.v1`. */
  readonly version: RegoVersion;
  readonly packagePath: readonly string[];
  readonly imports: readonly Import[];
  readonly rules: readonly Rule[];
  /** The package clause. */
  readonly span: Span;
}

export function stringOf(term: Term): string | undefined {
  return term.kind === 'scalar' && typeof term.value === 'string' ? term.value : undefined;
}

/** `a.b["c"]` as its three names; undefined for any other kind of term. */
export function dottedPath(term: Term): string[] | undefined {
  if (term.kind === 'name') return [term.name];
  if (term.kind !== 'ref' || term.head.kind !== 'name') return undefined;
  const steps = term.path.map(stringOf);
  return steps.every((step) => step !== undefined) ? [term.head.name, ...steps] : undefined;
}
