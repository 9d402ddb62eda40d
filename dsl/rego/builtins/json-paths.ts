// The built-ins that take paths into a document: `"a/0/b"` or `["a", 0, "b"]`.
import type { Budget } from '../../runtime/budget.js';
import { splitText } from '../../runtime/text-search.js';
import { deeper } from '../values/cost.js';
import {
  copyObject,
  equal,
  get,
  isObject,
  put,
  RegoSet,
  Type,
  unorderedKeys,
  ValueMap,
  valuesOf,
  type RegoObject,
  type Value,
} from '../values/index.js';
import { BuiltinError, define } from './definition.js';
import { itemsOperand, orFail, type Sequence } from './operands.js';

type Path = readonly Value[];

export function toPath(path: Value, budget: Budget): Path {
  if (Array.isArray(path)) return path;
  if (typeof path !== 'string') throw new BuiltinError('a path must be a string or an array');
  budget.spend(8 + 2 * path.length);
  if (path === '') return [];
  return splitText(path.replace(/^\/+/, ''), '/', budget).map((key) =>
    key.replaceAll('~1', '/').replaceAll('~0', '~'),
  );
}

/** Paths merged into a tree. */
interface Selection {
  /** Whether a path ends here, and so takes in all that is below. */
  isWhole: boolean;
  readonly children: ValueMap<Selection>;
}

function select(paths: Sequence, budget: Budget): Selection {
  const root: Selection = { isWhole: false, children: new ValueMap() };
  for (const path of valuesOf(paths, budget)) {
    let node = root;
    budget.spend(1);
    for (const key of toPath(path, budget)) {
      budget.spend(12);
      const child: Selection = { isWhole: false, children: new ValueMap() };
      node = node.children.add(key, child, budget) ?? child;
    }
    node.isWhole = node !== root;
  }
  return root;
}

/** Keeps only what is selected, or only what is not. An array's index is selected as a string. */
function prune(value: Value, selection: Selection, keepsSelected: boolean, budget: Budget, depth = 0): Value {
  const pruneChild = (key: Value, child: Value): Value | undefined => {
    budget.spend(4);
    const inner = selection.children.get(key, budget);
    if (inner === undefined) return keepsSelected ? undefined : child;
    if (inner.isWhole) return keepsSelected ? child : undefined;
    return prune(child, inner, keepsSelected, budget, deeper(depth));
  };
  const isKept = (item: Value | undefined): item is Value => item !== undefined;
  if (Array.isArray(value)) return value.map((item, index) => pruneChild(String(index), item)).filter(isKept);
  if (value instanceof RegoSet)
    return RegoSet.from(value.items.map((item) => pruneChild(item, item)).filter(isKept), budget);
  if (!isObject(value)) return value;
  let pruned: RegoObject = {};
  for (const key of unorderedKeys(value, budget)) {
    const child = pruneChild(key, get(value, key, budget) as Value);
    if (child !== undefined) pruned = put(pruned, key, child, budget);
  }
  return pruned;
}

const NO_SUCH_PATH = 'the path does not exist';

/** `-` is the place after the last item. */
function toIndex(items: readonly Value[], key: Value): number {
  if (key === '-') return items.length;
  const index = typeof key === 'string' && /^(?:0|[1-9]\d{0,15})$/.test(key) ? Number(key) : key;
  if (typeof index === 'number' && Number.isInteger(index) && index >= 0 && index <= items.length)
    return index;
  throw new BuiltinError('the path has an invalid array index');
}

function childOf(parent: Value, key: Value, budget: Budget): Value {
  budget.spend(4);
  return orFail(
    Array.isArray(parent) ? parent[toIndex(parent, key)] : get(parent, key, budget),
    NO_SUCH_PATH,
  );
}

function withChild(parent: Value, key: Value, child: Value, budget: Budget): Value {
  if (isObject(parent)) return put(copyObject(parent, budget), key, child, budget);
  if (Array.isArray(parent)) {
    budget.spend(2 + (parent.length >> 1));
    return parent.toSpliced(toIndex(parent, key), 0, child);
  }
  if (!(parent instanceof RegoSet)) throw new BuiltinError(NO_SUCH_PATH);
  if (!equal(key, child, budget)) throw new BuiltinError("a set's member must be its own key");
  return parent.union(RegoSet.ofDistinct([child], budget), budget);
}

function withoutChild(parent: Value, key: Value, budget: Budget): Value {
  childOf(parent, key, budget);
  if (isObject(parent)) return copyObject(parent, budget, (other) => !equal(other, key, budget));
  if (parent instanceof RegoSet) return parent.difference(RegoSet.ofDistinct([key], budget), budget);
  const items = parent as Value[];
  budget.spend(2 + (items.length >> 1));
  return items.toSpliced(toIndex(items, key), 1);
}

type Edit = (parent: Value, key: Value) => Value;

/** A copy in which `edit` has changed the parent of the last key. The path is not empty. */
function editAt(parent: Value, path: Path, edit: Edit, budget: Budget, depth = 0): Value {
  const key = path[depth] as Value;
  if (depth === path.length - 1) return edit(parent, key);
  const child = editAt(childOf(parent, key, budget), path, edit, budget, deeper(depth));
  if (isObject(parent)) return withChild(parent, key, child, budget);
  return withChild(withoutChild(parent, key, budget), parent instanceof RegoSet ? child : key, child, budget);
}

/** One operation of RFC 6902. The document is undefined once its root has been removed. */
function applyOperation(
  document: Value | undefined,
  operation: RegoObject,
  budget: Budget,
): Value | undefined {
  const field = (name: string): Value =>
    orFail(get(operation, name, budget), `missing required attribute '${name}'`);
  const read = (path: Path): Value =>
    path.reduce<Value>((parent, key) => childOf(parent, key, budget), orFail(document, NO_SUCH_PATH));
  const edit = (root: Value | undefined, path: Path, change: Edit): Value =>
    editAt(orFail(root, NO_SUCH_PATH), path, change, budget);
  const insert = (root: Value | undefined, path: Path, value: Value): Value =>
    path.length === 0 ? value : edit(root, path, (parent, key) => withChild(parent, key, value, budget));
  const remove = (path: Path): Value | undefined =>
    path.length === 0 ? undefined : edit(document, path, (parent, key) => withoutChild(parent, key, budget));

  budget.spend(20);
  const path = toPath(field('path'), budget);
  switch (field('op')) {
    case 'add':
      return insert(document, path, field('value'));
    case 'remove':
      return remove(path);
    case 'replace':
      return insert(remove(path), path, field('value'));
    case 'move': {
      const from = toPath(field('from'), budget);
      return insert(remove(from), path, read(from));
    }
    case 'copy':
      return insert(document, path, read(toPath(field('from'), budget)));
    case 'test':
      if (!equal(read(path), field('value'), budget)) throw new BuiltinError('a test operation failed');
      return document;
    default:
      throw new BuiltinError('unrecognized op');
  }
}

export const jsonPaths = [
  define('json.filter', ['object', 'array|set'], 'any', (object, paths, { budget }) => {
    return prune(object, select(paths, budget), true, budget);
  }),
  define('json.remove', ['object', 'array|set'], 'any', (object, paths, { budget }) => {
    return prune(object, select(paths, budget), false, budget);
  }),
  define('json.patch', ['any', 'array'], 'any', (document, operations, { budget }) => {
    return itemsOperand<RegoObject>(operations, Type.object, 2, budget).reduce<Value | undefined>(
      (patched, operation) => applyOperation(patched, operation, budget),
      document,
    );
  }),
];
