import type { Budget } from '../../runtime/budget.js';
import { splitNanos } from '../../runtime/civil-time.js';
import { toText } from '../runtime/text.js';
import {
  Box,
  bytes,
  type Double,
  double,
  Failure,
  floatOf,
  int,
  isBoxed,
  kindOf,
  noOverload,
  NUMBER_KINDS,
  numberOf,
  ORDERED_KINDS,
  type Result,
  spendOnText,
  typeName,
  uint,
  type Value,
} from '../runtime/values.js';
import { dispatching, forTypes, type Overload, overload } from './overload.js';

export function unconvertible(type: string): Failure {
  return new Failure(`type conversion error from 'string' to '${type}'`);
}

/** The digits of a decimal integer that could fit in 64 bits, with its sign. */
function integerIn(text: string, budget: Budget): bigint | undefined {
  spendOnText(budget, 64 + text.length * 2);
  if (!/^[+-]?\d+$/.test(text)) return undefined;
  const digits = text.replace(/^[+-]?0*/, '');
  return digits.length > 20 ? undefined : BigInt(digits) * (text.startsWith('-') ? -1n : 1n);
}

function toInt(value: Result, budget: Budget): Result {
  if (typeof value === 'string') {
    const parsed = integerIn(value, budget);
    const result = parsed === undefined ? undefined : int(parsed);
    return result === undefined || result instanceof Failure ? unconvertible('int') : result;
  }
  if (kindOf(value) === 'double') {
    const float = floatOf(value as Double);
    return Math.abs(float) < 2 ** 63 ? int(BigInt(Math.trunc(float))) : new Failure('integer overflow');
  }
  if (!isBoxed(value)) return kindOf(value) === 'int' ? value : noOverload('int', value);
  if (value.tag === 'uint' || value.tag === 'duration') return int(value.content);
  return value.tag === 'timestamp' ? splitNanos(value.content.nanoseconds).seconds : noOverload('int', value);
}

function toUint(value: Result, budget: Budget): Result {
  if (typeof value === 'string') {
    const parsed = /^\d/.test(value) ? integerIn(value, budget) : undefined;
    const result = uint(parsed ?? -1n);
    return result instanceof Failure ? unconvertible('uint') : result;
  }
  const number = numberOf(value);
  if (number === undefined) return noOverload('uint', value);
  if (typeof number === 'bigint') return uint(number);
  return uint(number >= 0 && number < Infinity ? BigInt(Math.trunc(number)) : -1n);
}

const DECIMAL_FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

const HEXADECIMAL_FLOAT = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)$/i;

/** Go's syntax. NaN where the text is no number. */
function parseFinite(text: string): number {
  if (DECIMAL_FLOAT.test(text)) return Number(text);
  const [, sign, whole, fraction = '', exponent] = HEXADECIMAL_FLOAT.exec(text) ?? [];
  return (
    (sign === '-' ? -1 : 1) * Number(`0x${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length)
  );
}

function toDouble(value: Result, budget: Budget): Result {
  if (typeof value !== 'string') {
    const number = numberOf(value);
    if (number === undefined) return noOverload('double', value);
    // JSON's -0 is the integer zero.
    return kindOf(value) === 'double' ? value : double(Number(number) + 0);
  }
  spendOnText(budget, 160 + value.length * 16);
  if (/^nan$/i.test(value)) return NaN;
  if (/^[+-]?inf(?:inity)?$/i.test(value)) return value.startsWith('-') ? -Infinity : Infinity;
  const parsed = parseFinite(value.replace(/(?<=\d)_(?=\d)/g, ''));
  return Number.isFinite(parsed) ? double(parsed) : unconvertible('double');
}

function textToBool(text: string): Result {
  if (['1', 't', 'T', 'true', 'TRUE', 'True'].includes(text)) return true;
  return ['0', 'f', 'F', 'false', 'FALSE', 'False'].includes(text) ? false : unconvertible('bool');
}

function textToBytes(text: string, budget: Budget): Result {
  spendOnText(budget, 64 + text.length * 8);
  return bytes(Buffer.from(text));
}

export function identity(value: Result): Result {
  return value;
}

export function conversions(): Overload[] {
  const numeric = [...NUMBER_KINDS, 'string'];
  return [
    ...dispatching(forTypes([...numeric, 'duration', 'timestamp'], 'int(T): int'), toInt),
    ...dispatching(forTypes(numeric, 'uint(T): uint'), toUint),
    ...dispatching(forTypes(numeric, 'double(T): double'), toDouble),
    ...dispatching(forTypes([...ORDERED_KINDS, 'ip', 'cidr'], 'string(T): string'), toText),
    ...dispatching(['dyn(A): dyn'], identity),
    overload('bool(bool): bool', identity),
    overload('bool(string): bool', textToBool),
    overload('bytes(bytes): bytes', identity),
    overload('bytes(string): bytes', textToBytes),
    overload('type(A): type', (value: Value) => new Box('type', typeName(value))),
  ];
}
