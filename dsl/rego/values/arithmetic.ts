// Whole numbers are exact at any size; fractions follow OPA's big floats.
import type { Budget } from '../../runtime/budget.js';
import {
  addFloats,
  divideFloats,
  fromBigFloat,
  multiplyFloats,
  subtractFloats,
  toBigFloat,
  type BigFloat,
} from './big-float.js';
import { spendOnDigits } from './cost.js';
import { compareNumbers, digitCount, numberFromBigInt, toBigInt } from './decimal.js';
import type { RegoNumber } from './value.js';

export function add(left: RegoNumber, right: RegoNumber, budget: Budget): RegoNumber {
  if (typeof left === 'number' && typeof right === 'number' && isExact(left, right, left + right)) {
    return left + right;
  }
  return onIntegers(left, right, (a, b) => a + b, budget) ?? onFloats(left, right, addFloats, budget);
}

export function subtract(left: RegoNumber, right: RegoNumber, budget: Budget): RegoNumber {
  if (typeof left === 'number' && typeof right === 'number' && isExact(left, right, left - right)) {
    return left - right;
  }
  return onIntegers(left, right, (a, b) => a - b, budget) ?? onFloats(left, right, subtractFloats, budget);
}

export function multiply(left: RegoNumber, right: RegoNumber, budget: Budget): RegoNumber {
  if (typeof left === 'number' && typeof right === 'number' && isExact(left, right, left * right)) {
    // Adding zero turns -0 into 0.
    return left * right + 0;
  }
  return onIntegers(left, right, (a, b) => a * b, budget) ?? onFloats(left, right, multiplyFloats, budget);
}

/** Undefined where `right` is zero. */
export function divide(left: RegoNumber, right: RegoNumber, budget: Budget): RegoNumber | undefined {
  if (compareNumbers(right, 0, budget) === 0) return undefined;
  if (typeof left === 'number' && typeof right === 'number') {
    const quotient = left / right;
    if (isExact(left, right, quotient) && (left % right === 0 || isShortFraction(left))) return quotient + 0;
  }
  const whole = onIntegers(left, right, (a, b) => (a % b === 0n ? a / b : undefined), budget);
  return whole ?? onFloats(left, right, divideFloats, budget);
}

/** Undefined where either is a fraction, or where `operate` gives nothing. */
export function onIntegers(
  left: RegoNumber,
  right: RegoNumber,
  operate: (left: bigint, right: bigint) => bigint | undefined,
  budget: Budget,
): RegoNumber | undefined {
  const a = toBigInt(left, budget);
  const b = a === undefined ? undefined : toBigInt(right, budget);
  if (a === undefined || b === undefined) return undefined;
  spendOnDigits(Math.max(digitCount(a), digitCount(b)), budget);
  const result = operate(a, b);
  return result === undefined ? undefined : numberFromBigInt(result);
}

function onFloats(
  left: RegoNumber,
  right: RegoNumber,
  operate: (left: BigFloat, right: BigFloat) => BigFloat,
  budget: Budget,
): RegoNumber {
  return fromBigFloat(operate(toBigFloat(left, budget), toBigFloat(right, budget)), budget);
}

/** Whether doubles give the very result, and spelling, that OPA does. */
function isExact(left: number, right: number, result: number): boolean {
  if (Number.isSafeInteger(left) && Number.isSafeInteger(right) && Number.isSafeInteger(result)) return true;
  return isShortFraction(left) && isShortFraction(right) && isShortFraction(result);
}

/** Such as 0.5 or 1.25: exact in binary and in decimal, and too small for OPA to print with an exponent. */
function isShortFraction(value: number): boolean {
  return Number.isInteger(value * 64) && Math.abs(value) < 1e6;
}
