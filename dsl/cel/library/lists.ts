// Kubernetes' list library, and CEL's lists and sets extensions.
import type { Budget } from '../../runtime/budget.js';
import { add } from '../runtime/arithmetic.js';
import { compare, includes, same } from '../runtime/comparison.js';
import {
  Box,
  double,
  Failure,
  type Int,
  isList,
  kindOf,
  type List,
  NO_OVERLOAD,
  noOverload,
  optional,
  ORDERED_KINDS,
  type Result,
  spendOnText,
  type Value,
} from '../runtime/values.js';
import { forTypes, type Overload, overload } from './overload.js';

function isOrdered(value: Value): boolean {
  return ORDERED_KINDS.includes(kindOf(value));
}

/** Neighbours that cannot be compared count as in order, as they do in Kubernetes. */
function isSorted(list: List, budget: Budget): Result {
  for (const [position, item] of list.entries()) {
    budget.spend(2);
    if (!isOrdered(item)) return NO_OVERLOAD;
    if (position > 0 && compare(list[position - 1] ?? null, item, budget) === 1) return false;
  }
  return true;
}

function extreme(name: 'min' | 'max') {
  return (list: List, budget: Budget): Result => {
    budget.spend(list.length * 2);
    if (list.length === 0) return new Failure(`${name} called on empty list`);
    if (!list.every(isOrdered)) return NO_OVERLOAD;
    return list.reduce((best, item) =>
      compare(best, item, budget) === (name === 'min' ? 1 : -1) ? item : best,
    );
  };
}

const ZEROS: Readonly<Record<string, Value>> = {
  int: 0,
  uint: new Box('uint', 0n),
  double: double(0),
  duration: new Box('duration', 0n),
};

/** The items decide the type of a sum; `zero` is for a list that has none. */
function sumOr(zero: Value) {
  return (list: List, budget: Budget): Result => {
    budget.spend(list.length * 4);
    const [first = zero] = list;
    return list.reduce<Result>(
      (sum, item) => add(sum, item, budget),
      ZEROS[kindOf(first)] ?? noOverload('sum', list),
    );
  };
}

function positionBy(method: 'findIndex' | 'findLastIndex') {
  return (list: List, item: Value, budget: Budget): number => {
    budget.spend(list.length);
    return list[method]((candidate) => same(candidate, item, budget));
  };
}

function slice(list: List, start: Int, end: Int, budget: Budget): Result {
  const refuse = (reason: string): Failure => new Failure(`cannot slice(${start}, ${end}), ${reason}`);
  if (start < 0 || end < 0) return refuse('negative indexes not supported');
  if (start > end) return refuse('start index must be less than or equal to end index');
  if (end > list.length) return refuse(`list is length ${list.length}`);
  budget.spend(Number(end) - Number(start));
  return list.slice(Number(start), Number(end));
}

function flatten(list: List, depth: Int, budget: Budget): Result {
  if (depth < 0) return new Failure('level must be non-negative');
  const flat: Value[] = [];
  const visit = (items: List, levels: number): void => {
    budget.spend(items.length);
    for (const item of items) {
      if (levels > 0 && isList(item)) visit(item, levels - 1);
      else flat.push(item);
    }
  };
  visit(list, Number(depth));
  return flat;
}

function sortBy(list: List, keys: List, budget: Budget): Result {
  const [first] = keys;
  if (first === undefined) return list;
  budget.spend(Math.ceil(keys.length * 4 * Math.log2(keys.length + 1)));
  if (!isOrdered(first)) return new Failure('list elements must be comparable');
  if (keys.some((key) => kindOf(key) !== kindOf(first)))
    return new Failure('list elements must have the same type');
  const positions = Array.from(keys.keys()).sort((left, right) => {
    const order = compare(keys[left] ?? null, keys[right] ?? null, budget);
    return order instanceof Failure ? 0 : order;
  });
  return positions.map((position) => list[position] ?? null);
}

function range(size: Int, budget: Budget): Result {
  if (size < 0) return new Failure(`lists.range: size must be non-negative, got ${size}`);
  budget.spend(Number(size) * 3);
  return Array.from({ length: Number(size) }, (_, position) => position);
}

/** Strings, which most sets hold, are hashed; the rest is compared one by one. */
class ValueSet {
  private readonly strings = new Set<string>();
  private readonly others: Value[] = [];

  constructor(
    private readonly budget: Budget,
    items: List = [],
  ) {
    for (const item of items) this.add(item);
  }

  add(item: Value): void {
    this.budget.spend(10);
    if (typeof item !== 'string') this.others.push(item);
    else this.strings.add(this.paidFor(item));
  }

  has(item: Value): boolean {
    this.budget.spend(4);
    return typeof item === 'string'
      ? this.strings.has(this.paidFor(item))
      : includes(this.others, item, this.budget);
  }

  private paidFor(text: string): string {
    spendOnText(this.budget, text.length);
    return text;
  }
}

function distinct(list: List, budget: Budget): List {
  const seen = new ValueSet(budget);
  return list.filter((item) => {
    if (seen.has(item)) return false;
    seen.add(item);
    return true;
  });
}

function containsAll(list: List, items: List, budget: Budget): boolean {
  const set = new ValueSet(budget, list);
  return items.every((item) => set.has(item));
}

function intersects(left: List, right: List, budget: Budget): boolean {
  const set = new ValueSet(budget, left);
  return right.some((item) => set.has(item));
}

export function lists(): Overload[] {
  const ordered = (signature: string, run: Overload['run']): Overload[] =>
    forTypes(ORDERED_KINDS, signature).map((one) => overload(one, run));
  return [
    ...ordered('(list<T>).isSorted(): bool', isSorted),
    ...ordered('(list<T>).min(): T', extreme('min')),
    ...ordered('(list<T>).max(): T', extreme('max')),
    ...ordered('(list<T>).sort(): list<T>', (list: List, budget: Budget) => sortBy(list, list, budget)),
    ...ordered('@sortBy(list<A>, list<T>): list<A>', sortBy),
    ...Object.entries(ZEROS).map(([type, zero]) => overload(`(list<${type}>).sum(): ${type}`, sumOr(zero))),
    overload('(list<A>).indexOf(A): int', positionBy('findIndex')),
    overload('(list<A>).lastIndexOf(A): int', positionBy('findLastIndex')),
    overload('(list<A>).slice(int, int): list<A>', slice),
    overload('(list<dyn>).flatten(): list<dyn>', (list: List, budget: Budget) => flatten(list, 1, budget)),
    overload('(list<dyn>).flatten(int): list<dyn>', flatten),
    overload('(list<A>).distinct(): list<A>', distinct),
    overload('(list<A>).reverse(): list<A>', (list: List, budget: Budget) => {
      budget.spend(list.length);
      return list.toReversed();
    }),
    overload('(list<A>).first(): optional<A>', (list: List) => optional(list[0])),
    overload('(list<A>).last(): optional<A>', (list: List) => optional(list.at(-1))),
    overload('lists.range(int): list<int>', range),
    overload('sets.contains(list<A>, list<A>): bool', containsAll),
    overload('sets.intersects(list<A>, list<A>): bool', intersects),
    overload(
      'sets.equivalent(list<A>, list<A>): bool',
      (left: List, right: List, budget: Budget) =>
        containsAll(left, right, budget) && containsAll(right, left, budget),
    ),
  ];
}
