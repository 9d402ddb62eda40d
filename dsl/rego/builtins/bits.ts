import type { Budget } from '../../runtime/budget.js';
import { spendOnDigits } from '../values/cost.js';
import { digitCount } from '../values/decimal.js';
import { numberFromBigInt } from '../values/index.js';
import { BuiltinError, define, type Builtin } from './definition.js';
import { wholeOperand } from './operands.js';

const DIGITS_PER_BIT = Math.log10(2);

function binary(name: string, operate: (left: bigint, right: bigint, budget: Budget) => bigint): Builtin {
  return define(name, ['number', 'number'], 'number', (first, second, { budget }) => {
    const left = wholeOperand(first, 1, budget);
    const right = wholeOperand(second, 2, budget);
    spendOnDigits(Math.max(digitCount(left), digitCount(right)), budget);
    return numberFromBigInt(operate(left, right, budget));
  });
}

function shiftOperand(count: bigint): bigint {
  if (count < 0n)
    throw new BuiltinError('operand 2 must be an unsigned integer number but got a negative integer');
  return count;
}

export const bits = [
  binary('bits.and', (left, right) => left & right),
  binary('bits.or', (left, right) => left | right),
  binary('bits.xor', (left, right) => left ^ right),
  binary('bits.lsh', (value, count, budget) => {
    spendOnDigits(Number(shiftOperand(count)) * DIGITS_PER_BIT, budget);
    return value << count;
  }),
  binary('bits.rsh', (value, count) => value >> shiftOperand(count)),
  define('bits.negate', ['number'], 'number', (operand, { budget }) => {
    const value = wholeOperand(operand, 1, budget);
    spendOnDigits(digitCount(value), budget);
    return numberFromBigInt(~value);
  }),
];
