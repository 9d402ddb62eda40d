import { EFFORT, type Effort } from '../effort.js';
import { MAX_CALL_DEPTH } from '../limits.js';
import { allSteps, type Callee, type Definition, dataKey, isCallee, type Step } from './normal-form.js';
import type { Problems } from './problems.js';
import { descend, type NodeKey, type RuleNode } from './rule-tree.js';

/** The rules that a reference may evaluate, where `undefined` stands for any key. */
export function rulesUnder(node: RuleNode, keys: readonly (NodeKey | undefined)[]): RuleNode[] {
  if (node.kind !== 'package') return node.kind === 'function' ? [] : [node];
  const [key, ...rest] = keys;
  const children = key === undefined ? [...node.children.values()] : [node.children.get(key)];
  return children.flatMap((child) => (child ? rulesUnder(child, rest) : []));
}

const ruleOf = (callee: Callee): RuleNode[] => (callee.kind === 'rule' ? [callee.node] : []);

function dependenciesOf(step: Step, from: RuleNode, tree: RuleNode): RuleNode[] {
  if (step.kind === 'call') return ruleOf(step.callee);
  if (step.kind === 'with')
    return step.overrides.flatMap(({ value }) => (isCallee(value) ? ruleOf(value) : []));
  if (step.kind !== 'read' || step.root !== 'data') return [];
  const keys = step.path.map(dataKey);
  const { node, depth } = descend(tree, keys, from);
  return node ? rulesUnder(node, keys.slice(depth)) : [];
}

/** Refuses cycles, and chains so long that following them could overflow the stack. */
export function checkRecursion(
  tree: RuleNode,
  definitions: ReadonlyMap<RuleNode, readonly Definition[]>,
  problems: Problems,
  effort: Effort,
): void {
  const depths = new Map<RuleNode, number>();
  const trail: RuleNode[] = [];

  function successors(node: RuleNode): Set<RuleNode> {
    const clauses = (definitions.get(node) ?? []).flatMap((definition) => definition.clauses);
    const read = clauses
      .flatMap(({ body }) => allSteps(body))
      .flatMap((step) => {
        const rules = dependenciesOf(step, node, tree);
        effort.spend(EFFORT.statement * rules.length, step.span);
        return rules;
      });
    return new Set([
      ...read,
      ...node.descendants().filter((inner) => inner !== node && inner.rules.length > 0),
    ]);
  }

  function depthOf(node: RuleNode): number {
    const known = depths.get(node);
    const span = node.rules[0]?.rule.span;
    if (known !== undefined || span === undefined) return known ?? 0;
    if (trail.includes(node)) {
      problems.recursion(
        [...trail.slice(trail.indexOf(node)), node].map(({ name }) => name),
        span,
      );
      return 0;
    }
    let depth = MAX_CALL_DEPTH;
    if (trail.push(node) <= MAX_CALL_DEPTH) {
      depth = [...successors(node)].reduce((deepest, next) => Math.max(deepest, depthOf(next)), 0);
    }
    trail.pop();
    if (depth === MAX_CALL_DEPTH) {
      problems.overLimit(`rules depend on one another more than ${MAX_CALL_DEPTH} deep`, span);
    }
    depths.set(node, depth + 1);
    return depth + 1;
  }

  for (const node of definitions.keys()) depthOf(node);
}
