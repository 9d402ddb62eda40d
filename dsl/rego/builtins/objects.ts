import type { Budget } from '../../runtime/budget.js';
import { deeper } from '../values/cost.js';
import {
  copyObject,
  equal,
  get,
  isObject,
  put,
  RegoSet,
  Type,
  typeOf,
  unorderedKeys,
  type RegoObject,
  type Value,
} from '../values/index.js';
import { define, fail } from './definition.js';
import { itemsOperand, type Sequence } from './operands.js';

/** Later objects win. Objects under the same key are merged too, back to the last value that is not one. */
function merge(objects: readonly RegoObject[], budget: Budget, depth = 0): RegoObject {
  if (objects.length < 2) return objects[0] ?? {};
  let layers: RegoObject = {};
  for (const object of objects) {
    for (const key of unorderedKeys(object, budget)) {
      const value = get(object, key, budget) as Value;
      const earlier = get(layers, key, budget) as Value[] | undefined;
      budget.spend(3);
      if (earlier !== undefined && isObject(earlier[0]) && isObject(value)) earlier.push(value);
      else layers = put(layers, key, [value], budget);
    }
  }
  for (const key of unorderedKeys(layers, budget)) {
    const values = get(layers, key, budget) as Value[];
    const value = values.length === 1 ? values[0] : merge(values as RegoObject[], budget, deeper(depth));
    layers = put(layers, key, value as Value, budget);
  }
  return layers;
}

function keysNamedBy(keys: Sequence | RegoObject, budget: Budget): readonly Value[] {
  if (Array.isArray(keys)) return keys;
  return keys instanceof RegoSet ? keys.items : unorderedKeys(keys, budget);
}

/** Whether `part` is equal to `whole`, or is a collection of the same type within it. */
function isSubset(whole: Value, part: Value, budget: Budget, depth = 0): boolean {
  if (whole instanceof RegoSet && part instanceof RegoSet)
    return part.items.every((item) => whole.has(item, budget));
  if (Array.isArray(whole) && Array.isArray(part)) return hasRun(whole, part, budget);
  if (!isObject(whole) || !isObject(part)) return equal(whole, part, budget);
  return unorderedKeys(part, budget).every((key) => {
    const value = get(whole, key, budget);
    return value !== undefined && isSubset(value, get(part, key, budget) as Value, budget, deeper(depth));
  });
}

function hasRun(whole: readonly Value[], run: readonly Value[], budget: Budget): boolean {
  for (let start = 0; start + run.length <= whole.length; start++) {
    const found = run.every((item, offset) => {
      budget.spend(1);
      return equal(item, whole[start + offset] as Value, budget);
    });
    if (found) return true;
  }
  return false;
}

/** As in OPA, an item that the array repeats counts each time. */
function coversSet(items: readonly Value[], set: RegoSet, budget: Budget): boolean {
  let missing = set.size;
  return items.some((item) => (missing -= Number(set.has(item, budget))) === 0);
}

export const objects = [
  define('object.get', ['object', 'any', 'any'], 'any', (object, key, fallback, { budget }) => {
    let value: Value | undefined = object;
    if (Array.isArray(key)) {
      budget.spend(key.length);
      for (const step of key) value = get(value, step, budget);
    } else {
      value = get(object, key, budget);
    }
    return value === undefined ? fallback : value;
  }),
  define('object.keys', ['object'], 'set', (object, { budget }) => {
    return RegoSet.ofDistinct(unorderedKeys(object, budget), budget);
  }),
  define('object.filter', ['object', 'array|object|set'], 'object', (object, keys, { budget }) => {
    let kept: RegoObject = {};
    for (const key of keysNamedBy(keys, budget)) {
      budget.spend(8);
      const value = get(object, key, budget);
      if (value !== undefined) kept = put(kept, key, value, budget);
    }
    return kept;
  }),
  define('object.remove', ['object', 'array|object|set'], 'object', (object, keys, { budget }) => {
    const removed = keys instanceof RegoSet ? keys : RegoSet.from(keysNamedBy(keys, budget), budget);
    return copyObject(object, budget, (key) => !removed.has(key, budget));
  }),
  define('object.subset', ['array|object|set', 'array|object|set'], 'boolean', (whole, part, context) => {
    if (typeOf(whole) === typeOf(part)) return isSubset(whole, part, context.budget);
    if (Array.isArray(whole) && part instanceof RegoSet) return coversSet(whole, part, context.budget);
    return fail(context, 'object.subset: the operands must be of one type, or an array and a set');
  }),
  define('object.union', ['object', 'object'], 'object', (base, overrides, { budget }) => {
    return merge([base, overrides], budget);
  }),
  define('object.union_n', ['array'], 'object', (items, { budget }) => {
    return merge(itemsOperand<RegoObject>(items, Type.object, 1, budget), budget);
  }),
];
