// The rules of all modules, arranged by their place under `data`.
import type { Module, Rule, Term } from '../syntax/ast.js';
import type { Problems } from './problems.js';

/** A fixed step below `data`. */
export type NodeKey = string | number | boolean | null;

export function isNodeKey(value: unknown): value is NodeKey {
  return (
    value === null || typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
  );
}

export interface PlacedRule {
  readonly rule: Rule;
  readonly module: Module;
  /** The steps of the head that lie below the rule's node, because they are computed or are not scalars. */
  readonly keys: readonly Term[];
}

/** An `object` is made by `p[key] := value` alone; a `tree` has deeper heads, or other rules inside it. */
export type NodeKind = 'package' | 'value' | 'function' | 'set' | 'object' | 'tree';

function kindOf({ rule, keys }: PlacedRule): NodeKind {
  if (rule.parameters.length > 0) return 'function';
  if (keys.length === 0) return rule.contains ? 'set' : 'value';
  return keys.length === 1 && !rule.contains ? 'object' : 'tree';
}

export function startsWith(path: readonly NodeKey[], prefix: readonly NodeKey[]): boolean {
  return prefix.every((key, index) => path[index] === key);
}

export class RuleNode {
  readonly children = new Map<NodeKey, RuleNode>();
  readonly rules: PlacedRule[] = [];
  kind: NodeKind = 'package';

  /** `path` is below `data`. */
  constructor(readonly path: readonly NodeKey[]) {}

  get name(): string {
    return `data${this.path.map((key) => (typeof key === 'string' ? `.${key}` : `[${key}]`)).join('')}`;
  }

  /** The last name in its path. */
  get shortName(): string {
    return this.path.findLast((key) => typeof key === 'string') ?? 'data';
  }

  get arity(): number {
    return this.rules[0]?.rule.parameters.length ?? 0;
  }

  find(path: readonly string[]): RuleNode | undefined {
    return path.reduce<RuleNode | undefined>((node, key) => node?.children.get(key), this);
  }

  /** This node and all below it. */
  descendants(): RuleNode[] {
    const nodes: RuleNode[] = [this];
    for (const node of nodes) node.children.forEach((child) => nodes.push(child));
    return nodes;
  }
}

function ensure(root: RuleNode, path: readonly NodeKey[]): RuleNode {
  let node = root;
  for (const key of path) {
    const child = node.children.get(key) ?? new RuleNode([...node.path, key]);
    node.children.set(key, child);
    node = child;
  }
  return node;
}

function keyOf(step: Term): NodeKey | undefined {
  if (step.kind === 'number') return String(Number(step.text)) === step.text ? Number(step.text) : undefined;
  return step.kind === 'scalar' ? step.value : undefined;
}

function place(root: RuleNode, module: Module, rule: Rule): void {
  const path = [...module.packagePath, rule.name];
  const steps = rule.path.map(keyOf);
  const fixed = steps.includes(undefined) ? steps.indexOf(undefined) : steps.length;
  const node = ensure(root, [...path, ...(steps.slice(0, fixed) as NodeKey[])]);
  node.rules.push({ rule, module, keys: rule.path.slice(fixed) });
}

function classify(node: RuleNode, problems: Problems): void {
  const [first] = node.rules;
  if (first === undefined) return;
  const isKeyed = first.keys.length > 0;
  const odd = node.rules.find((other) =>
    isKeyed
      ? other.keys.length === 0
      : kindOf(other) !== kindOf(first) || other.rule.parameters.length !== node.arity,
  );
  if (odd) problems.conflictingRules(node.name, odd.rule.span);

  const [, secondDefault] = node.rules.filter(({ rule }) => rule.isDefault);
  if (secondDefault) problems.multipleDefaults(node.name, secondDefault.rule.span);

  const inner = node.descendants().find((other) => other !== node && (!isKeyed || other.arity > 0));
  if (inner) problems.overlappingRules(node.name, inner.name, first.rule.span);

  const isTree = isKeyed && (node.children.size > 0 || node.rules.some((rule) => kindOf(rule) === 'tree'));
  node.kind = isTree ? 'tree' : kindOf(first);
}

export function buildRuleTree(modules: readonly Module[], problems: Problems): RuleNode {
  const root = new RuleNode([]);
  for (const module of modules) {
    ensure(root, module.packagePath);
    for (const rule of module.rules) place(root, module, rule);
  }
  for (const node of root.descendants()) classify(node, problems);
  return root;
}

/** Where a reference leaves the rule tree. */
export interface Descent {
  /** Undefined if the reference is to base data alone. */
  readonly node: RuleNode | undefined;
  /** How many steps lead to the node. */
  readonly depth: number;
}

/**
 * Follows fixed keys down to a rule, or to the first key that is not fixed (`undefined`). A rule inside a `tree`
 * reaches its siblings directly, as the whole tree cannot be built before it.
 */
export function descend(root: RuleNode, keys: readonly (NodeKey | undefined)[], from?: RuleNode): Descent {
  let node = root;
  for (const [depth, key] of keys.entries()) {
    const child = key === undefined ? undefined : node.children.get(key);
    const isSibling =
      child !== undefined && from !== undefined && from !== node && startsWith(from.path, node.path);
    if (key === undefined || (node.kind !== 'package' && !isSibling)) return { node, depth };
    if (child === undefined) return { node: undefined, depth };
    node = child;
  }
  return { node, depth: keys.length };
}
