import type { Budget } from '../../runtime/budget.js';
import { add, multiply } from '../values/arithmetic.js';
import { spendOnDigits } from '../values/cost.js';
import { compareNumbers, digitCount, toDecimal } from '../values/decimal.js';
import { numberFromBigInt, toBigInt, type RegoNumber } from '../values/index.js';
import { BuiltinError, define, once } from './definition.js';
import { integerOperand, wholeOperand } from './operands.js';

/** The whole part; `awayFromZero` decides from the first digit that is cut off whether it grows by one. */
export function toWhole(
  value: RegoNumber,
  budget: Budget,
  awayFromZero?: (negative: boolean, digit: string) => boolean,
): bigint {
  const whole = toBigInt(value, budget);
  if (whole !== undefined) return whole;
  const { negative, digits, point } = toDecimal(value, budget);
  spendOnDigits(digits.length, budget);
  const grows = awayFromZero?.(negative, digits[point] ?? '0') ?? false;
  const magnitude = BigInt(digits.slice(0, Math.max(point, 0))) + BigInt(grows);
  return negative ? -magnitude : magnitude;
}

function rounding(
  name: string,
  onDouble: (value: number) => number,
  awayFromZero: (negative: boolean, digit: string) => boolean,
): ReturnType<typeof define> {
  return define(name, ['number'], 'number', (value, { budget }) => {
    if (typeof value === 'number' && Math.abs(value) < Number.MAX_SAFE_INTEGER) return onDouble(value) + 0;
    return numberFromBigInt(toWhole(value, budget, awayFromZero));
  });
}

function range(from: RegoNumber, to: RegoNumber, stride: bigint, budget: Budget): RegoNumber[] {
  const first = wholeOperand(from, 1, budget);
  const last = wholeOperand(to, 2, budget);
  spendOnDigits(digitCount(first) + digitCount(last) + digitCount(stride), budget);
  const step = first <= last ? stride : -stride;
  const count = Number((last - first) / step) + 1;
  budget.spend(count);
  const increment = numberFromBigInt(step);
  const items: RegoNumber[] = [];
  for (let item: RegoNumber = numberFromBigInt(first); items.push(item) < count;) {
    item = add(item, increment, budget);
  }
  return items;
}

export const numbers = [
  define('abs', ['number'], 'number', (value, { budget }) => {
    return multiply(value, compareNumbers(value, 0, budget) < 0 ? -1 : 1, budget);
  }),
  rounding('ceil', Math.ceil, (negative) => !negative),
  rounding('floor', Math.floor, (negative) => negative),
  rounding(
    'round',
    (value) => Math.sign(value) * Math.round(Math.abs(value)),
    (_negative, digit) => digit >= '5',
  ),
  define('numbers.range', ['number', 'number'], 'array', (from, to, { budget }) =>
    range(from, to, 1n, budget),
  ),
  define('numbers.range_step', ['number', 'number', 'number'], 'array', (from, to, step, { budget }) => {
    const stride = wholeOperand(step, 3, budget);
    if (stride <= 0n) throw new BuiltinError('step must be a positive integer');
    return range(from, to, stride, budget);
  }),
  define(
    'rand.intn',
    ['string', 'number'],
    'number',
    (key, limit, context) => {
      const bound = Math.abs(integerOperand(limit, 2));
      return once(context, `rand ${bound} ${key}`, () => Math.floor(Math.random() * bound));
    },
    { pure: false },
  ),
];
