// Comparing a list with itself, or with another, is quadratic as written. An index makes it linear.
import type { Budget } from '../../runtime/budget.js';
import { get, put, type RegoObject, type Value, ValueMap } from '../values/index.js';
import { anyValues } from './collections.js';
import type { Frame } from './frame.js';

/** In a path, each item of a collection. */
export const EACH = Symbol('each');

export type Path = readonly (Value | typeof EACH)[];

/** A loop that wants the items with a value at `itemPath` that equals another value's at `wantedPath`. */
export interface Search {
  readonly itemPath: Path;
  readonly wantedPath: readonly Value[];
}

export interface SearchedList {
  readonly list: readonly Value[];
  visits: number;
  /** The places of the items that have each string. */
  index?: ValueMap<number[]>;
}

const MIN_INDEXED_LENGTH = 32;
const MAX_UNINDEXED_VISITS = 16;

/** Indexing an item, or handing it over, takes as long as this many rounds of the loop. */
const STEPS_PER_ITEM = 8;

function valuesAt(start: Value, path: Path, budget: Budget): readonly Value[] {
  const stepFrom = (value: Value, key: Path[number]): readonly Value[] => {
    budget.spend(STEPS_PER_ITEM);
    if (key === EACH) return anyValues(value, budget);
    const found = get(value, key, budget);
    return found === undefined ? [] : [found];
  };
  return path.reduce<readonly Value[]>(
    (values, key) => values.flatMap((value) => stepFrom(value, key)),
    [start],
  );
}

function indexOf(list: readonly Value[], { itemPath }: Search, budget: Budget): ValueMap<number[]> {
  const index = new ValueMap<number[]>();
  list.forEach((item, place) => {
    for (const key of valuesAt(item, itemPath, budget)) {
      budget.spend(1);
      if (typeof key === 'string') index.add(key, [place], budget)?.push(place);
    }
  });
  return index;
}

/** Undefined until the list has been searched often enough to be worth an index. */
function currentIndex(frame: Frame, list: readonly Value[], search: Search): ValueMap<number[]> | undefined {
  frame.searched ??= new Map();
  const last = frame.searched.get(search);
  if (last?.list !== list) frame.searched.set(search, { list, visits: 1 });
  else if (++last.visits > MAX_UNINDEXED_VISITS) return (last.index ??= indexOf(list, search, frame.budget));
  return undefined;
}

/** What the loop has to go through: the collection itself, or an object of the items that can match, by their places. */
export function narrowList(frame: Frame, list: Value, search: Search, other: Value): Value {
  if (!Array.isArray(list) || list.length < MIN_INDEXED_LENGTH) return list;
  const { budget } = frame;
  budget.spend(STEPS_PER_ITEM + search.wantedPath.length);
  const wanted = search.wantedPath.reduce((value: Value | undefined, key) => get(value, key, budget), other);
  if (wanted === undefined) return [];
  const index = typeof wanted === 'string' ? currentIndex(frame, list, search) : undefined;
  if (index === undefined) return list;
  const places = index.get(wanted, budget) ?? [];
  if (places.length * STEPS_PER_ITEM > list.length) return list;
  budget.spend(places.length * STEPS_PER_ITEM);
  return places.reduce<RegoObject>((items, place) => put(items, place, list[place] as Value, budget), {});
}
