// What each part of an expression depends on, which decides how often it has to be evaluated.
import { childrenOf, type Expression, type Local } from '../check/tree.js';

export interface Dependencies {
  /** Whether it reads anything that can differ between two evaluations of one binding. */
  readonly varies: boolean;
  /** The names that it reads of the macros around it. */
  readonly locals: ReadonlySet<Local>;
  readonly hasLoop: boolean;
  /** About the steps that one evaluation takes, apart from what loops and functions pay for themselves. */
  readonly cost: number;
}

const NO_LOCALS: ReadonlySet<Local> = new Set();
const known = new WeakMap<Expression, Dependencies>();

function variesItself(node: Expression): boolean {
  if (node.kind === 'input') return !node.input.fixed;
  if (node.kind === 'variable') return dependenciesOf(node.variable.definition).varies;
  return node.kind === 'call' && node.overloads.some(({ readsContext }) => readsContext);
}

function freeLocals(node: Expression, children: readonly Dependencies[]): ReadonlySet<Local> {
  if (node.kind === 'local') return new Set([node.local]);
  if (children.every(({ locals }) => locals.size === 0)) return NO_LOCALS;
  const free = new Set(children.flatMap(({ locals }) => [...locals]));
  if (node.kind === 'let') free.delete(node.local);
  if (node.kind === 'loop') {
    free.delete(node.first);
    if (node.second) free.delete(node.second);
  }
  return free;
}

/** Reading a name or a literal is next to free. The rest is priced for its slow path, which allocates. */
function ownCost(node: Expression): number {
  if (node.kind === 'select') return node.mode === 'optional' ? 2 : 1;
  return node.kind === 'call' || node.kind === 'list' || node.kind === 'map' ? 3 : 0.25;
}

export function dependenciesOf(node: Expression): Dependencies {
  let dependencies = known.get(node);
  if (dependencies) return dependencies;
  const children = childrenOf(node).map(dependenciesOf);
  dependencies = {
    varies: variesItself(node) || children.some(({ varies }) => varies),
    locals: freeLocals(node, children),
    hasLoop: node.kind === 'loop' || children.some(({ hasLoop }) => hasLoop),
    cost: children.reduce((sum, { cost }) => sum + cost, ownCost(node)),
  };
  known.set(node, dependencies);
  return dependencies;
}
