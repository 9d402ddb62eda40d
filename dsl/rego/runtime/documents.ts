// References that stop at a package, choose a rule by a computed key, or meet `with data`. They walk the rule tree
// as they run, and evaluate only the rules that they reach.
import type { Budget } from '../../runtime/budget.js';
import { isNodeKey, type NodeKey, type RuleNode, startsWith } from '../checks/rule-tree.js';
import { copyObject, get, isObject, keysOf, put, RegoSet, sortedKeys, type Value } from '../values/index.js';
import type { Evaluator, Frame } from './frame.js';
import { withValueAt } from './overrides.js';

/** Where a reference starts, and the place in its list of evaluators of each rule that it can reach. */
interface Start {
  readonly node: RuleNode;
  readonly places: ReadonlyMap<RuleNode, number>;
}

type Evaluate = (rule: RuleNode) => Value | undefined;

/** A package that has not been evaluated. */
class Package {
  constructor(
    readonly node: RuleNode,
    readonly base: Value | undefined,
    readonly evaluate: Evaluate,
  ) {}
}

type Document = Package | Value;

function valueAt(root: Value | undefined, path: readonly NodeKey[], budget: Budget): Value | undefined {
  return path.reduce<Value | undefined>((value, key) => get(value, key, budget), root);
}

function open(frame: Frame, node: RuleNode, evaluate: Evaluate): Document | undefined {
  const { budget, replaced = [] } = frame;
  budget.spend((4 + replaced.length) * (1 + node.path.length));
  const base = valueAt(frame.data, node.path, budget);
  if (node.kind === 'function' || replaced.some((path) => startsWith(node.path, path))) return base;
  if (node.kind === 'package') return new Package(node, base, evaluate);
  let value = evaluate(node);
  for (const path of replaced.filter((inner) => startsWith(inner, node.path))) {
    const replacement = valueAt(frame.data, path, budget);
    if (replacement !== undefined)
      value = withValueAt(value, path.slice(node.path.length), replacement, budget);
  }
  return value;
}

/** A step into base documents, where a number also finds the key that spells it. */
export function storedAt({ budget }: Frame, collection: Value | undefined, key: Value): Value | undefined {
  const value = get(collection, key, budget);
  return value === undefined && typeof key === 'number' ? get(collection, String(key), budget) : value;
}

export function documentAt(
  frame: Frame,
  { node, places }: Start,
  evaluators: readonly Evaluator[],
): Document | undefined {
  return open(frame, node, (rule) => evaluators[places.get(rule) ?? -1]?.(frame));
}

export function documentStep(frame: Frame, document: Document, key: Value): Document | undefined {
  if (!(document instanceof Package)) return get(document, key, frame.budget);
  const child = isNodeKey(key) ? document.node.children.get(key) : undefined;
  return child ? open(frame, child, document.evaluate) : storedAt(frame, document.base, key);
}

export function documentKeys({ budget }: Frame, document: Document): readonly Value[] {
  if (document instanceof Package) {
    const baseKeys = keysOf(document.base, budget) ?? [];
    return RegoSet.from([...baseKeys, ...document.node.children.keys()], budget).sorted(budget);
  }
  if (!Array.isArray(document)) return keysOf(document, budget) ?? [];
  budget.spend(document.length);
  return [...document.keys()];
}

/** Base documents win over rules, except that two objects are merged. */
function merge(base: Value | undefined, virtual: Value, budget: Budget): Value {
  if (base === undefined) return virtual;
  if (!isObject(base) || !isObject(virtual)) return base;
  let merged = copyObject(base, budget);
  for (const key of sortedKeys(virtual, budget)) {
    merged = put(
      merged,
      key,
      merge(get(base, key, budget), get(virtual, key, budget) as Value, budget),
      budget,
    );
  }
  return merged;
}

export function documentValue(frame: Frame, document: Document): Value {
  if (!(document instanceof Package)) return document;
  let virtual = copyObject({}, frame.budget);
  for (const key of document.node.children.keys()) {
    const child = documentStep(frame, document, key);
    if (child !== undefined) virtual = put(virtual, key, documentValue(frame, child), frame.budget);
  }
  return merge(document.base, virtual, frame.budget);
}
