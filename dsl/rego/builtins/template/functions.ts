// The values and functions of Go's text/template. OPA hands over the numbers in the data as text, so only a
// literal, an index or a length is a number here.
import type { Budget } from '../../../runtime/budget.js';
import { escapeQuery } from '../../../runtime/go-url.js';
import { joinText } from '../../../runtime/text-search.js';
import {
  compare,
  get,
  isNumber,
  isObject,
  sizeOf,
  sortedKeys,
  typeOf,
  type Value,
} from '../../values/index.js';
import { BuiltinError, unsupported } from '../definition.js';
import { orFail } from '../operands.js';
import { sprintf } from '../sprintf/sprintf.js';

type TemplateFunction = (args: readonly Value[], budget: Budget) => Value;

export function isTruthy(value: Value, budget: Budget): boolean {
  if (isNumber(value)) return compare(value, 0, budget) !== 0;
  return typeof value === 'object' ? sizeOf(value, budget) > 0 : Boolean(value);
}

/** Go's `%v`: `[a b]`, `map[a:1]`. */
export function toText(value: Value, budget: Budget): string {
  budget.spend(4);
  if (value === null) return '<nil>';
  if (Array.isArray(value))
    return `[${joinText(
      value.map((item) => toText(item, budget)),
      ' ',
      budget,
    )}]`;
  if (!isObject(value)) return sprintf('%v', [value], budget);
  const entries = sortedKeys(value, budget).map(
    (key) => `${toText(key, budget)}:${toText(get(value, key, budget) as Value, budget)}`,
  );
  return `map[${joinText(entries, ' ', budget)}]`;
}

/** A space goes between two values where neither is a string. */
function print(args: readonly Value[], budget: Budget): string {
  const parts = args.map((value, index) => {
    const isSpaced = index > 0 && typeof value !== 'string' && typeof args[index - 1] !== 'string';
    return (isSpaced ? ' ' : '') + toText(value, budget);
  });
  return joinText(parts, '', budget);
}

function order(left: Value | undefined, right: Value | undefined, budget: Budget): number {
  if (left === undefined || right === undefined) throw new BuiltinError('template: wrong number of args');
  if (left === null || right === null) return left === right ? 0 : NaN;
  if (typeOf(left) !== typeOf(right) || (typeof left === 'object' && !isNumber(left))) {
    throw new BuiltinError('template: incompatible types for comparison');
  }
  return compare(left, right, budget);
}

function ordering(holds: (order: number) => boolean): TemplateFunction {
  return ([left, right], budget) => {
    const result = order(left, right, budget);
    if (left === null || right === null || typeof left === 'boolean')
      throw new BuiltinError('template: invalid type for comparison');
    return holds(result);
  };
}

function index(collection: Value, key: Value, budget: Budget): Value {
  const item = get(collection, key, budget);
  return isObject(collection) && typeof key === 'string'
    ? (item ?? null)
    : orFail(item, 'template: invalid index');
}

function length(value: Value | undefined, budget: Budget): number {
  if (typeof value === 'string') {
    budget.spend(value.length >> 4);
    return Buffer.byteLength(value);
  }
  if (Array.isArray(value) || isObject(value)) return sizeOf(value, budget);
  throw new BuiltinError('template: the value has no length');
}

const HTML_ESCAPES = new Map(
  Object.entries({ '"': '&#34;', "'": '&#39;', '&': '&amp;', '<': '&lt;', '>': '&gt;' }),
);

function escaping(escape: (text: string) => string): TemplateFunction {
  return (args, budget) => {
    const text = print(args, budget);
    budget.spend(4 * Buffer.byteLength(text));
    return escape(text);
  };
}

/** All but `and` and `or`, which evaluate their arguments only as far as they must. */
const FUNCTIONS = new Map(
  Object.entries<TemplateFunction>({
    not: ([value = null], budget) => !isTruthy(value, budget),
    len: ([value], budget) => length(value, budget),
    index: ([first = null, ...keys], budget) =>
      keys.reduce<Value>((value, key) => index(value, key, budget), first),
    eq: ([first, ...others], budget) => others.some((other) => order(first, other, budget) === 0),
    ne: ([left, right], budget) => order(left, right, budget) !== 0,
    lt: ordering((result) => result < 0),
    le: ordering((result) => result <= 0),
    gt: ordering((result) => result > 0),
    ge: ordering((result) => result >= 0),
    print,
    println: (args, budget) =>
      `${joinText(
        args.map((value) => toText(value, budget)),
        ' ',
        budget,
      )}\n`,
    printf: ([format, ...args], budget) => {
      if (typeof format !== 'string') throw new BuiltinError('template: the format must be a string');
      return sprintf(
        format,
        args.map((value) => (isNumber(value) ? value : toText(value, budget))),
        budget,
      );
    },
    html: escaping((text) => text.replace(/["'&<>]/g, (char) => HTML_ESCAPES.get(char) ?? char)),
    urlquery: escaping(escapeQuery),
  }),
);

export function functionNamed(name: string): TemplateFunction {
  if (['call', 'js', 'slice'].includes(name)) throw unsupported(`the function ${name} in a template`);
  return orFail(FUNCTIONS.get(name), `template: function "${name.slice(0, 40)}" not defined`);
}
