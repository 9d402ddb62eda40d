// The built-ins that Rego v1 dropped.
import type { Budget } from '../../runtime/budget.js';
import { RegoSet, Type, typeOf, valuesOf, type Value } from '../values/index.js';
import { define, describeMismatch, fail, type BuiltinContext } from './definition.js';
import { cidrContains } from './net.js';
import type { Sequence } from './operands.js';
import { matchRegex } from './regex.js';

const V0 = { v0Only: true };

/** The casts are declared to take anything, so a wrong type is undefined at run time rather than a compile error. */
function isOf<T extends Value>(mask: number, value: Value, context: BuiltinContext): value is T {
  return (typeOf(value) & mask) !== 0 || (fail(context, describeMismatch(1, mask, value)) ?? false);
}

function scanned(items: Sequence, budget: Budget): readonly Value[] {
  const values = Array.isArray(items) ? items : items.items;
  budget.spend(1 + (values.length >> 2));
  return values;
}

const SEQUENCE = Type.array | Type.set;

export const deprecated = [
  define(
    'all',
    ['array|set'],
    'boolean',
    (items, { budget }) => scanned(items, budget).every((item) => item === true),
    V0,
  ),
  define('any', ['array|set'], 'boolean', (items, { budget }) => scanned(items, budget).includes(true), V0),
  define('re_match', ['string', 'string'], 'boolean', matchRegex, V0),
  define('set_diff', ['set', 'set'], 'set', (left, right, { budget }) => left.difference(right, budget), V0),
  define('net.cidr_overlap', ['string', 'string'], 'boolean', cidrContains, V0),
  define(
    'cast_array',
    ['any'],
    'array',
    (value, context) =>
      isOf(SEQUENCE, value, context) ? (valuesOf(value, context.budget) as Value[]) : undefined,
    V0,
  ),
  define(
    'cast_set',
    ['any'],
    'set',
    (value, context) => {
      if (!isOf<Sequence>(SEQUENCE, value, context)) return undefined;
      return Array.isArray(value) ? RegoSet.from(value, context.budget) : value;
    },
    V0,
  ),
  ...(['boolean', 'null', 'object', 'string'] as const).map((type) =>
    define(
      `cast_${type}`,
      ['any'],
      type,
      (value, context) => (isOf<null>(Type[type], value, context) ? value : undefined),
      V0,
    ),
  ),
];
