// Checks that an operand's type alone cannot express. `position` counts from 1.
import type { Budget } from '../../runtime/budget.js';
import {
  Decimal,
  toBigInt,
  typeName,
  typeNames,
  typeOf,
  Type,
  valuesOf,
  type RegoNumber,
  type RegoSet,
  type Value,
} from '../values/index.js';
import { BuiltinError } from './definition.js';

export type Sequence = Value[] | RegoSet;

/** A count or an index: spelt as an integer (not `1.0`) and within 64 bits. Beyond 2^53 it is rounded. */
export function integerOperand(value: RegoNumber, position: number): number {
  if (Number.isSafeInteger(value)) return value as number;
  const double = value instanceof Decimal ? NaN : Number(value);
  if (Number.isInteger(double) && Math.abs(double) <= 2 ** 63) return double;
  throw notWhole(position);
}

/** A whole number of any size and spelling. */
export function wholeOperand(value: RegoNumber, position: number, budget: Budget): bigint {
  const whole = toBigInt(value, budget);
  if (whole === undefined) throw notWhole(position);
  return whole;
}

/** The items of an array or a set, in order, all of which must have a type in `mask`. */
export function itemsOperand<T extends Value>(
  items: Sequence,
  mask: number,
  position: number,
  budget: Budget,
): readonly T[] {
  const values = valuesOf(items, budget);
  budget.spend(1 + (values.length >> 1));
  for (const item of values) {
    if ((typeOf(item) & mask) !== 0) continue;
    const expected = typeNames(mask).join(' or ');
    throw new BuiltinError(`operand ${position} must hold only ${expected} items but has ${typeName(item)}`);
  }
  return values as readonly T[];
}

export function stringsOperand(
  items: Sequence | string,
  position: number,
  budget: Budget,
): readonly string[] {
  return typeof items === 'string' ? [items] : itemsOperand<string>(items, Type.string, position, budget);
}

/** The result of a parser that gives undefined for bad input. */
export function orFail<T>(result: T | undefined, message: string): T {
  if (result === undefined) throw new BuiltinError(message);
  return result;
}

function notWhole(position: number): BuiltinError {
  return new BuiltinError(`operand ${position} must be integer number but got floating-point number`);
}
