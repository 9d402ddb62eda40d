import type { Budget } from '../../runtime/budget.js';
import {
  bytes,
  type Double,
  double,
  duration,
  Failure,
  floatOf,
  int,
  isBoxed,
  isInt,
  isList,
  kindOf,
  type List,
  mismatch,
  NUMBER_KINDS,
  operatorMismatch,
  type Result,
  spendOnText,
  timestamp,
  uint,
} from './values.js';

interface Operation {
  readonly symbol: string;
  readonly leftKinds: readonly string[];
  readonly onIntegers: (left: bigint, right: bigint) => bigint | Failure;
  readonly onDoubles?: (left: number, right: number) => number;
}

const ADDITION: Operation = {
  symbol: '+',
  leftKinds: [...NUMBER_KINDS, 'duration', 'timestamp', 'string', 'bytes', 'list'],
  onIntegers: (a, b) => a + b,
  onDoubles: (a, b) => a + b,
};
const SUBTRACTION: Operation = {
  symbol: '-',
  leftKinds: [...NUMBER_KINDS, 'duration', 'timestamp'],
  onIntegers: (a, b) => a - b,
  onDoubles: (a, b) => a - b,
};
const MULTIPLICATION: Operation = {
  symbol: '*',
  leftKinds: NUMBER_KINDS,
  onIntegers: (a, b) => a * b,
  onDoubles: (a, b) => a * b,
};
const DIVISION: Operation = {
  symbol: '/',
  leftKinds: NUMBER_KINDS,
  onIntegers: (a, b) => (b === 0n ? new Failure('division by zero') : a / b),
  onDoubles: (a, b) => a / b,
};
const REMAINDER: Operation = {
  symbol: '%',
  leftKinds: ['int', 'uint'],
  onIntegers: (a, b) => {
    if (b === 0n) return new Failure('modulus by zero');
    const quotient = b === -1n ? int(-a) : 0;
    return quotient instanceof Failure ? quotient : a % b;
  },
};

/** The exact path, for two numbers of the same type. */
function calculate(operation: Operation, left: Result, right: Result): Result {
  const { symbol, leftKinds, onIntegers, onDoubles } = operation;
  if (isInt(left) && isInt(right)) {
    const result = onIntegers(BigInt(left), BigInt(right));
    return result instanceof Failure ? result : int(result);
  }
  if (isBoxed(left) && isBoxed(right) && left.tag === 'uint' && right.tag === 'uint') {
    const result = onIntegers(left.content, right.content);
    return result instanceof Failure ? result : uint(result);
  }
  if (onDoubles && kindOf(left) === 'double' && kindOf(right) === 'double') {
    return double(onDoubles(floatOf(left as Double), floatOf(right as Double)));
  }
  return operatorMismatch(symbol, leftKinds, left, right);
}

function isSmall(value: Result): value is number {
  return Number.isSafeInteger(value);
}

/** Values never change, so an empty side gives the other one back. */
function concatenate(left: List, right: List, budget: Budget): List {
  if (right.length === 0) return left;
  if (left.length === 0) return right;
  budget.spend(2 + left.length + right.length);
  return left.concat(right);
}

export function add(left: Result, right: Result, budget: Budget): Result {
  if (typeof left === 'string' && typeof right === 'string') {
    spendOnText(budget, left.length + right.length);
    return left + right;
  }
  if (isList(left) && isList(right)) return concatenate(left, right, budget);
  if (isSmall(left) && isSmall(right) && isSmall(left + right)) return left + right;
  return addBoxes(left, right, budget) ?? calculate(ADDITION, left, right);
}

function addBoxes(left: Result, right: Result, budget: Budget): Result | undefined {
  if (!isBoxed(left) || !isBoxed(right)) return undefined;
  if (left.tag === 'bytes' && right.tag === 'bytes') {
    spendOnText(budget, 64 + left.content.length + right.content.length);
    return bytes(Buffer.concat([left.content, right.content]));
  }
  if (left.tag === 'duration' && right.tag === 'timestamp') return addBoxes(right, left, budget);
  if (right.tag !== 'duration') return undefined;
  if (left.tag === 'duration') return duration(left.content + right.content);
  if (left.tag !== 'timestamp') return undefined;
  return timestamp(left.content.nanoseconds + right.content, left.content.offsetSeconds);
}

export function subtract(left: Result, right: Result): Result {
  if (isSmall(left) && isSmall(right) && isSmall(left - right)) return left - right;
  return subtractTimes(left, right) ?? calculate(SUBTRACTION, left, right);
}

function subtractTimes(left: Result, right: Result): Result | undefined {
  if (!isBoxed(left) || !isBoxed(right)) return undefined;
  if (left.tag === 'duration' && right.tag === 'duration') return duration(left.content - right.content);
  if (left.tag !== 'timestamp') return undefined;
  const { nanoseconds, offsetSeconds } = left.content;
  if (right.tag === 'duration') return timestamp(nanoseconds - right.content, offsetSeconds);
  return right.tag === 'timestamp' ? duration(nanoseconds - right.content.nanoseconds) : undefined;
}

// Adding zero turns JavaScript's negative zero, which is no integer, into zero.

export function multiply(left: Result, right: Result): Result {
  if (isSmall(left) && isSmall(right) && isSmall(left * right)) return left * right + 0;
  return calculate(MULTIPLICATION, left, right);
}

export function divide(left: Result, right: Result): Result {
  if (isSmall(left) && isSmall(right) && right !== 0) return (left - (left % right)) / right + 0;
  return calculate(DIVISION, left, right);
}

export function remainder(left: Result, right: Result): Result {
  if (isSmall(left) && isSmall(right) && right !== 0) return (left % right) + 0;
  return calculate(REMAINDER, left, right);
}

export function negate(operand: Result): Result {
  if (isInt(operand)) return subtract(0, operand);
  if (isBoxed(operand) && operand.tag === 'duration') return duration(-operand.content);
  return kindOf(operand) === 'double' ? double(-floatOf(operand as Double)) : mismatch(operand);
}
