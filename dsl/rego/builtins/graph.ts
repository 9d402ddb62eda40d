import type { Budget } from '../../runtime/budget.js';
import { deeper } from '../values/cost.js';
import { equal, get, keysOf, RegoSet, valuesOf, type RegoObject, type Value } from '../values/index.js';
import { define } from './definition.js';

/** Undefined for a node that the graph does not have. Anything but an array or a set is no edges. */
function neighbours(graph: RegoObject, node: Value, budget: Budget): readonly Value[] | undefined {
  budget.spend(2);
  const edges = get(graph, node, budget);
  if (edges === undefined) return undefined;
  return Array.isArray(edges) || edges instanceof RegoSet ? valuesOf(edges, budget) : [];
}

function reachable(graph: RegoObject, roots: readonly Value[], budget: Budget): RegoSet {
  const reached = new RegoSet();
  const pending = [roots];
  for (const nodes of pending) {
    for (const node of nodes) {
      const next = neighbours(graph, node, budget);
      if (next !== undefined && reached.add(node, budget)) pending.push(next);
    }
  }
  return reached;
}

/** A path ends at a node without edges, before a node that is not in the graph, and before it would repeat one. */
function reachablePaths(graph: RegoObject, roots: readonly Value[], budget: Budget): RegoSet {
  const paths = new RegoSet();
  const pending: [Value[], Value][] = roots.map((root) => [[], root]);
  for (let step = pending.pop(); step !== undefined; step = pending.pop()) {
    const [before, node] = step;
    const next = neighbours(graph, node, budget);
    if (next === undefined) {
      if (before.length > 0) paths.add(before, budget);
      continue;
    }
    budget.spend((2 + before.length) * (1 + next.length));
    const path = [...before, node];
    if (next.length === 0) paths.add(path, budget);
    for (const neighbour of next) {
      // OPA follows a root's edge to itself once.
      const repeats = before.length > 0 && path.some((visited) => equal(visited, neighbour, budget));
      if (repeats) paths.add(path, budget);
      else pending.push([path, neighbour]);
    }
  }
  return paths;
}

function walk(value: Value, path: Value[], found: Value[], budget: Budget): Value[] {
  found.push([path, value]);
  const children = valuesOf(value, budget);
  if (children.length === 0) return found;
  deeper(path.length);
  const keys = keysOf(value, budget);
  budget.spend(children.length * (8 + (path.length >> 1)));
  for (const [index, child] of children.entries()) {
    walk(
      child,
      path.toSpliced(path.length, 0, keys === undefined ? index : (keys[index] as Value)),
      found,
      budget,
    );
  }
  return found;
}

export const graphs = [
  define('graph.reachable', ['object', 'array|set'], 'set', (graph, roots, { budget }) => {
    return reachable(graph, valuesOf(roots, budget), budget);
  }),
  define('graph.reachable_paths', ['object', 'array|set'], 'set', (graph, roots, { budget }) => {
    return reachablePaths(graph, valuesOf(roots, budget), budget);
  }),
  define('walk', ['any'], 'array', (value, { budget }) => walk(value, [], [], budget), { relation: true }),
];
