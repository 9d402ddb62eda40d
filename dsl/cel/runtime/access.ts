// Fields and indexes: `a.b`, `a[b]`, their optional forms and `has()`.
import type { Budget } from '../../runtime/budget.js';
import { lookUp, mapKeyOf } from './maps.js';
import {
  Box,
  Failure,
  isList,
  isMap,
  isOptional,
  type Kind,
  kindOf,
  NO_OVERLOAD,
  NONE,
  numberOf,
  optional,
  type Result,
  spendOnText,
  typeName,
  type Value,
} from './values.js';

/** How Kubernetes' errors name these types. */
const GO_TYPES: Partial<Record<Kind, string>> = {
  null: '<nil>',
  list: '[]interface {}',
  map: 'map[string]interface {}',
};

const NON_MAPS: readonly object[] = ['', 0, 0n, false, [], new Box('', 0), NO_OVERLOAD].map(
  (sample) => Object(sample) as object,
);

/** Whether only a map's own entry can answer a JavaScript read of this key, whatever value is read from. */
export function isDirectlyReadable(key: string): boolean {
  return !/^\d+$/.test(key) && !NON_MAPS.some((sample) => key in sample);
}

/** `undefined` where there is no such entry, which is also so for whatever is neither a map nor a list. */
function find(container: Value, key: Value): Result | undefined {
  if (!isList(container)) return isMap(container) ? lookUp(container, key) : undefined;
  if (numberOf(key) === undefined) return new Failure(`unsupported index type '${typeName(key)}' in list`);
  const position = typeof key === 'number' && Number.isSafeInteger(key) ? key : mapKeyOf(key);
  if (position === undefined) return new Failure(`unsupported index value ${describe(key)} in list`);
  return container[Number(position)];
}

/** A scalar as it appears in an error, or else the name of its type. */
export function describe(key: Value): string {
  return typeof key === 'string' ? key : String(numberOf(key) ?? mapKeyOf(key) ?? typeName(key));
}

export function select(container: Result, key: Value): Result {
  if (container instanceof Failure) return container;
  if (isOptional(container)) return selectOptional(container, key);
  const found = find(container, key);
  if (found !== undefined) return found;
  return new Failure(`${isList(container) ? 'index out of bounds' : 'no such key'}: ${describe(key)}`);
}

export function selectOptional(container: Result, key: Value): Result {
  if (container instanceof Failure) return container;
  const content = isOptional(container) ? container.content : container;
  if (content === undefined) return NONE;
  const found = find(content, key);
  return found instanceof Failure ? found : optional(found);
}

export function has(container: Result, field: string): boolean | Failure {
  const found = selectOptional(container, field);
  return found instanceof Failure ? found : found !== NONE;
}

/** `has`, once a direct read has found nothing: only a list, a box or a failure can still change the answer. */
export function hasIndirectly(container: Result, field: string): boolean | Failure {
  const isIndirect = isList(container) || container instanceof Box || container instanceof Failure;
  return isIndirect && has(container, field);
}

/** The result of indexing, where the container or the key settles it without a look-up. */
function withoutLookUp(container: Result, key: Result, budget: Budget): Result | undefined {
  if (container instanceof Failure || container === NONE) return container;
  if (typeof key === 'string') spendOnText(budget, key.length);
  else if (key instanceof Failure) return key;
  else if (typeof key !== 'boolean' && numberOf(key) === undefined) {
    return new Failure(`invalid qualifier type: ${GO_TYPES[kindOf(key)] ?? typeName(key)}`);
  }
  return undefined;
}

export function index(container: Result, key: Result, budget: Budget): Result {
  return withoutLookUp(container, key, budget) ?? select(container, key as Value);
}

export function indexOptional(container: Result, key: Result, budget: Budget): Result {
  return withoutLookUp(container, key, budget) ?? selectOptional(container, key as Value);
}
