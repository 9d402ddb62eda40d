// Rego's values. JSON stays as `JSON.parse` made it; the rest are subclasses of `Boxed`.
// A value never changes once a policy can see it.
import type { Decimal } from './decimal.js';
import type { RegoMap } from './map.js';
import type { RegoSet } from './set.js';

export type Value = null | boolean | RegoNumber | string | Value[] | RegoObject | RegoSet;

/** A `number` stands for its shortest decimal; a `bigint` is beyond 2^53; `Decimal` is everything else. */
export type RegoNumber = number | bigint | Decimal;

export type RegoObject = PlainObject | RegoMap;

/** An object whose keys are all strings. It inherits from `Object.prototype`; a key that holds undefined is absent. */
export interface PlainObject {
  [key: string]: Value | undefined;
}

/** One bit for each type, so that a union of types is a mask. They ascend in OPA's order of types. */
export const Type = { null: 1, boolean: 2, number: 4, string: 8, array: 16, object: 32, set: 64 } as const;
export const ANY_TYPE = 127;

export type TypeName = keyof typeof Type;

/** A value that JSON has no form for. One `instanceof` tells all of them from a plain object. */
export abstract class Boxed {
  abstract readonly type: number;
}

/** The value's bit in `Type`. */
export function typeOf(value: Value): number {
  if (typeof value === 'string') return Type.string;
  if (typeof value === 'number' || typeof value === 'bigint') return Type.number;
  if (typeof value === 'boolean') return Type.boolean;
  if (value === null) return Type.null;
  if (Array.isArray(value)) return Type.array;
  return value instanceof Boxed ? value.type : Type.object;
}

/** The names of the types in a mask. */
export function typeNames(mask: number): TypeName[] {
  return (Object.keys(Type) as TypeName[]).filter((name) => (Type[name] & mask) !== 0);
}

const NAME_OF_TYPE = new Map<number, TypeName>(typeNames(ANY_TYPE).map((name) => [Type[name], name]));

export function typeName(value: Value): TypeName {
  return NAME_OF_TYPE.get(typeOf(value)) ?? 'object';
}

export function isPlainObject(value: Value | undefined): value is PlainObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Boxed);
}

export function isObject(value: Value | undefined): value is RegoObject {
  return value !== undefined && typeOf(value) === Type.object;
}

export function isNumber(value: Value | undefined): value is RegoNumber {
  return value !== undefined && typeOf(value) === Type.number;
}
