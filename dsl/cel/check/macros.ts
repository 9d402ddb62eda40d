// Calls that bind names, and so cannot be functions.
import { CompileError, type SourceLocation } from '../../diagnostics.js';
import { syntaxError } from '../problems.js';
import { NONE } from '../runtime/values.js';
import { type CallSyntax, qualifiedName, type Syntax } from '../syntax/ast.js';
import type { Collector, Expression, Local, Select } from './tree.js';

/** What a macro needs of the resolver. */
export interface Expander {
  /** Resolves `syntax` with further names in scope. */
  resolve(syntax: Syntax, locals?: readonly Local[]): Expression;
  call(name: string, args: readonly Expression[], location: SourceLocation, member?: boolean): Expression;
  select(operand: Syntax, field: string, mode: Select['mode'], location: SourceLocation): Expression;
}

/** A call with its receiver, if any, as the first argument. */
interface Use {
  readonly args: readonly Syntax[];
  readonly argument: (position: number) => Syntax;
  readonly location: SourceLocation;
}

type Macro = (use: Use, expander: Expander) => Expression;

/** By name and number of arguments, such as `has/1` or `math.least/*`; a leading dot marks one that has a receiver. */
export type Macros = ReadonlyMap<string, Macro>;

function refuse(message: string, { location }: Syntax): never {
  throw new CompileError([syntaxError(message, location)]);
}

function declare(syntax: Syntax): Local {
  return syntax.kind === 'name'
    ? { name: syntax.name }
    : refuse('the argument must be a simple name', syntax);
}

function has({ argument }: Use, expander: Expander): Expression {
  const selection = argument(0);
  if (selection.kind !== 'select' || selection.optional) {
    return refuse('has() takes a field selection, such as has(a.b); for a key, write "b" in a', selection);
  }
  return expander.select(selection.operand, selection.field, 'has', selection.location);
}

/** `range.macro(first, [second,] [filter,] body)`. */
function loop(collector: Collector, variables: 1 | 2, filtered = false): Macro {
  return ({ argument, location }, expander) => {
    const range = expander.resolve(argument(0));
    const first = declare(argument(1));
    const second = variables === 2 ? declare(argument(2)) : undefined;
    if (first.name === second?.name) refuse(`the name '${first.name}' is used twice`, argument(2));
    const locals = second ? [first, second] : [first];
    const filter = filtered ? expander.resolve(argument(variables + 1), locals) : undefined;
    const body = expander.resolve(argument(variables + (filtered ? 2 : 1)), locals);
    return { kind: 'loop', collector, range, first, second, filter, body, location };
  };
}

function filter({ argument, location }: Use, expander: Expander): Expression {
  const range = expander.resolve(argument(0));
  const first = declare(argument(1));
  const body: Expression = { kind: 'local', local: first, location };
  const condition = expander.resolve(argument(2), [first]);
  return { kind: 'loop', collector: 'list', range, first, filter: condition, body, location };
}

/** Evaluates `value` once for a body that reads it twice. */
function shared(value: Expression, bodyOf: (reference: Expression) => Expression): Expression {
  const local = { name: 'receiver' };
  const { location } = value;
  return { kind: 'let', local, value, body: bodyOf({ kind: 'local', local, location }), location };
}

function sortBy({ argument, location }: Use, expander: Expander): Expression {
  return shared(expander.resolve(argument(0)), (range) => {
    const first = declare(argument(1));
    const body = expander.resolve(argument(2), [first]);
    const keys: Expression = { kind: 'loop', collector: 'list', range, first, body, location };
    return expander.call('@sortBy', [range, keys], location);
  });
}

function mapOptional(flat: boolean): Macro {
  return ({ argument, location }, expander) =>
    shared(expander.resolve(argument(0)), (receiver) => {
      const local = declare(argument(1));
      const value = expander.call('value', [receiver], location, true);
      const mapped = expander.resolve(argument(2), [local]);
      const body = flat ? mapped : expander.call('optional.of', [mapped], location);
      return {
        kind: 'conditional',
        condition: expander.call('hasValue', [receiver], location, true),
        whenTrue: { kind: 'let', local, value, body, location },
        whenFalse: { kind: 'literal', value: NONE, location },
        location,
      };
    });
}

function bind({ argument, location }: Use, expander: Expander): Expression {
  const local = declare(argument(0));
  const value = expander.resolve(argument(1));
  return { kind: 'let', local, value, body: expander.resolve(argument(2), [local]), location };
}

/** Passes one argument as it is, and several as a list. */
function variadic(name: string): Macro {
  return ({ args, argument, location }, expander) => {
    const items = args.map((value) => ({ value, optional: false }));
    const gathered: Syntax = args.length === 1 ? argument(0) : { kind: 'list', items, location };
    return expander.call(name, [expander.resolve(gathered)], location);
  };
}

export const KUBERNETES_MACROS: Macros = new Map([
  ['has/1', has],
  ['.all/2', loop('all', 1)],
  ['.all/3', loop('all', 2)],
  ['.exists/2', loop('exists', 1)],
  ['.exists/3', loop('exists', 2)],
  ['.exists_one/2', loop('existsOne', 1)],
  ['.exists_one/3', loop('existsOne', 2)],
  ['.existsOne/3', loop('existsOne', 2)],
  ['.filter/2', filter],
  ['.map/2', loop('list', 1)],
  ['.map/3', loop('list', 1, true)],
  ['.transformList/3', loop('list', 2)],
  ['.transformList/4', loop('list', 2, true)],
  ['.transformMap/3', loop('map', 2)],
  ['.transformMap/4', loop('map', 2, true)],
  ['.transformMapEntry/3', loop('entries', 2)],
  ['.transformMapEntry/4', loop('entries', 2, true)],
  ['.sortBy/2', sortBy],
  ['.optMap/2', mapOptional(false)],
  ['.optFlatMap/2', mapOptional(true)],
]);

export const SPECIFICATION_MACROS: Macros = new Map([
  ...KUBERNETES_MACROS,
  ['.existsOne/2', loop('existsOne', 1)],
  ['cel.bind/3', bind],
  ['math.greatest/*', variadic('@greatest')],
  ['math.least/*', variadic('@least')],
]);

/** `undefined` where the call is no macro. */
export function expandMacro(macros: Macros, syntax: CallSyntax, expander: Expander): Expression | undefined {
  const { name, target, args, location } = syntax;
  const key = `${name}/${args.length}`;
  const apply = (macro: Macro | undefined, all: readonly Syntax[]): Expression | undefined =>
    macro?.({ args: all, argument: (position) => all[position] ?? syntax, location }, expander);
  if (!target) return apply(macros.get(key), args);
  const namespace = qualifiedName(target)?.text;
  const namespaced =
    namespace === undefined
      ? undefined
      : (macros.get(`${namespace}.${key}`) ?? macros.get(`${namespace}.${name}/*`));
  return apply(namespaced, args) ?? apply(macros.get(`.${key}`), [target, ...args]);
}

/** Whether some macro has this name, whatever its number of arguments. */
export function isMacroName(macros: Macros, name: string): boolean {
  return [...macros.keys()].some((key) => key.replace(/^\.|\/\d+$/g, '') === name);
}
