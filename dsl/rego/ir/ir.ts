// The intermediate form. A body is a list of statements: each one runs the rest of the list once for each of its
// solutions, so one that fails skips the rest. Every local is assigned once.
import type { InventorySelector } from '../../policy.js';
import type { Builtin } from '../builtins/index.js';
import type { Constant } from '../checks/normal-form.js';
import type { CollectionKind, Span } from '../syntax/ast.js';

export interface Local {
  readonly kind: 'local';
  /** Only a hint for the generated code. */
  name: string;
}

export type Operand =
  | Local
  | Constant
  /** Something of the compiler's that a helper needs. */
  | { readonly kind: 'host'; readonly value: unknown; readonly name: string }
  | { readonly kind: 'routine'; readonly routine: Routine };

/** How often a value can change. */
export const Variance = { never: 0, perBinding: 1, perEvaluation: 2, always: 3 } as const;
export type Variance = (typeof Variance)[keyof typeof Variance];

export type Root = 'input' | 'review' | 'parameters' | 'data';

/** Gives a value, or is undefined. Where it takes a frame, that is the first of its `args`. */
export type Operation = { readonly args: readonly Operand[] } & (
  | { readonly kind: 'value' }
  /** `args` are a collection and a key. */
  | { readonly kind: 'get' }
  /** For an object, `args` are keys and values in turn. */
  | { readonly kind: 'make'; readonly into: CollectionKind }
  | { readonly kind: 'collect'; readonly into: CollectionKind; readonly body: Body }
  | { readonly kind: 'root'; readonly root: Root }
  /** `data.inventory`. Finding the facts fills in the parts of it that are read from here. */
  | { readonly kind: 'inventory'; readonly selectors: InventorySelector[] }
  /** `mock` is the name under which a `with` may have replaced the function. */
  | { readonly kind: 'builtin'; readonly builtin: Builtin; readonly mock?: string | undefined }
  | { readonly kind: 'call'; readonly routine: Routine; readonly mock?: string | undefined }
  /** A function of the runtime. `variance` is that of its result, were its arguments fixed. */
  | { readonly kind: 'helper'; readonly run: (...args: never[]) => unknown; readonly variance: Variance }
);

export type OperationOf<Kind extends Operation['kind']> = Operation & { readonly kind: Kind };

export interface Iteration {
  readonly key: Local;
  readonly value: Local;
  readonly collection: Operand;
}

export type Statement = { readonly span: Span } & (
  | {
      readonly kind: 'let';
      readonly target: Local;
      readonly operation: Operation;
      /** Set where the result is worth keeping, and can be kept for that long. */
      keep?: Variance;
    }
  /** Holds unless the operation is undefined or false. */
  | { readonly kind: 'check'; readonly operation: Operation }
  | ({ readonly kind: 'scan' } & Iteration)
  | ({ readonly kind: 'every'; readonly body: Body } & Iteration)
  | { readonly kind: 'not'; readonly body: Body }
  /** Ends the body of a clause or a comprehension, and hands over one solution. */
  | { readonly kind: 'yield'; readonly values: readonly Operand[] }
  /** Tells a `ClauseTrace` when the rest of the body is exhausted. */
  | { readonly kind: 'watch'; readonly trace: Local }
);

export type StatementOf<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };

export type Body = Statement[];

/**
 * What a routine makes of its solutions. Beyond Rego's own collections: a `bag` is an array of a set's members
 * that may hold some twice; a `table` is an object that reports a conflict only for a key that is asked for; a
 * `tree` is a nested object, whose solutions are whether the last value is a member of a set, the keys, and the value.
 */
export type Shape = 'value' | CollectionKind | 'bag' | 'table' | 'tree';

/** A rule, a function or a query. It becomes one JavaScript function. */
export interface Routine {
  readonly name: string;
  readonly shape: Shape;
  readonly frame: Local;
  readonly parameters: readonly Local[];
  /** Each is a body and its `else` clauses. */
  readonly definitions: Body[][];
  /** Set for a rule that runs as a function of one of its keys. */
  readonly isLookUp?: boolean;
  /** The default, for when no definition holds. */
  fallback?: Body;
  /** Set where the result can be kept. */
  keep?: Variance;
  /** Set for a function of one word, whose results are worth remembering. */
  remembers?: boolean;
}

export function local(name: string): Local {
  return { kind: 'local', name };
}

export function host(value: unknown, name: string): Operand {
  return { kind: 'host', value, name };
}

export function helper(
  run: (...args: never[]) => unknown,
  variance: Variance,
  ...args: Operand[]
): Operation {
  return { kind: 'helper', run, variance, args };
}
