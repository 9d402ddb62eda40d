// Static types. Wherever the rules leave a choice they give `dyn`, so that nothing Kubernetes accepts is refused.
import type { Kind } from '../runtime/values.js';

export interface Type {
  readonly name: Kind | 'dyn' | 'object' | TypeParameter;
  /** A list's item, a map's key and value, an optional's content. */
  readonly parameters: readonly Type[];
  /** Of an `object`, which is a map at run time. */
  readonly fields?: ReadonlyMap<string, Type>;
}

type TypeParameter = 'A' | 'B';

export function typeOf(name: Type['name'], ...parameters: readonly Type[]): Type {
  return { name, parameters };
}

export function objectType(fields: Readonly<Record<string, Type>>): Type {
  return { name: 'object', parameters: [], fields: new Map(Object.entries(fields)) };
}

export const DYN = typeOf('dyn');
export const BOOL = typeOf('bool');
export const INT = typeOf('int');
export const STRING = typeOf('string');

export function isTypeParameter({ name }: Type): boolean {
  return name === 'A' || name === 'B';
}

export function parameterOf(type: Type, position = 0): Type {
  return type.parameters[position] ?? DYN;
}

export function formatType({ name, parameters }: Type): string {
  return parameters.length === 0 ? name : `${name}(${parameters.map(formatType).join(', ')})`;
}

/** The narrowest type that covers both. */
export function generalize(left: Type, right: Type): Type {
  if (left === right) return left;
  if (left.name !== right.name || left.name === 'object') return DYN;
  return typeOf(left.name, ...left.parameters.map((type, at) => generalize(type, parameterOf(right, at))));
}

/** Whether one value could have both types. */
export function overlaps(left: Type, right: Type): boolean {
  if (left.name === 'dyn' || right.name === 'dyn') return true;
  if (left.name !== right.name) return false;
  return left.parameters.every((type, position) => overlaps(type, parameterOf(right, position)));
}

/** Types can double in size with each step of an expression, so only their first levels are kept. */
export function truncate(type: Type, levels = 4): Type {
  if (type.parameters.length === 0) return type;
  if (levels === 0) return DYN;
  return typeOf(type.name, ...type.parameters.map((parameter) => truncate(parameter, levels - 1)));
}

type Substitutions = Map<string, Type>;

function unify(parameter: Type, argument: Type, substitutions: Substitutions): boolean {
  if (isTypeParameter(parameter)) {
    const known = substitutions.get(parameter.name) ?? argument;
    substitutions.set(parameter.name, generalize(known, argument));
    return known.name === 'null' || argument.name === 'null' || overlaps(known, argument);
  }
  if (parameter.name === 'dyn') return true;
  if (argument.name !== 'dyn' && argument.name !== parameter.name) return false;
  return parameter.parameters.every((type, at) => unify(type, parameterOf(argument, at), substitutions));
}

function substitute(type: Type, substitutions: Substitutions): Type {
  if (isTypeParameter(type)) return substitutions.get(type.name) ?? DYN;
  return typeOf(type.name, ...type.parameters.map((parameter) => substitute(parameter, substitutions)));
}

export interface Signature {
  readonly name: string;
  /** Called as `a.f(b)`; the receiver is then the first parameter. */
  readonly member: boolean;
  readonly parameters: readonly Type[];
  readonly result: Type;
}

/** The type of a call, or `undefined` if the arguments do not fit. */
export function applySignature({ parameters, result }: Signature, args: readonly Type[]): Type | undefined {
  const substitutions: Substitutions = new Map();
  const fits = parameters.every((parameter, at) => unify(parameter, args[at] ?? DYN, substitutions));
  return fits ? substitute(result, substitutions) : undefined;
}
