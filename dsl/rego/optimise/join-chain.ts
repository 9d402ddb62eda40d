// Finds the statements that walk from `data.inventory` down to one object after another.
import type { InventorySelector } from '../../policy.js';
import { constant, fixedKey } from '../checks/normal-form.js';
import { type Body, type Local, local, type Operand, type Statement } from '../ir/ir.js';
import { equality } from '../ir/lower-patterns.js';

export interface Chain {
  /** The first statement after the one that reads the inventory, and the first after the walk. */
  readonly start: number;
  readonly end: number;
  readonly selectors: readonly InventorySelector[];
  /** Stands for an `InventoryEntry`. */
  readonly entry: Local;
  /** Gives the walk's locals their values from the entry, and checks the keys that the walk fixed. */
  readonly unpack: Body;
}

const COORDINATES = {
  cluster: ['apiVersion', 'kind', 'name'],
  namespace: ['namespace', 'apiVersion', 'kind', 'name'],
};

/** One level down from `parent`: by a given key, or by each key. */
interface Level {
  readonly key: Operand;
  readonly value: Local;
  readonly isScan: boolean;
}

function levelOf(statement: Statement | undefined, parent: Local): Level | undefined {
  if (statement?.kind === 'scan') {
    return statement.collection === parent
      ? { key: statement.key, value: statement.value, isScan: true }
      : undefined;
  }
  if (statement?.kind !== 'let' || statement.operation.kind !== 'get') return undefined;
  const [collection, key] = statement.operation.args;
  return collection === parent && key ? { key, value: statement.target, isScan: false } : undefined;
}

const textOf = (key: Operand): string | undefined => (key.kind === 'constant' ? fixedKey(key) : undefined);

/** The walk that starts at `body[index]`, if nothing else looks at the levels that it passes through. */
export function chainAt(
  body: Body,
  index: number,
  frame: Local,
  uses: ReadonlyMap<Operand, number>,
): Chain | undefined {
  const read = body[index];
  if (read?.kind !== 'let' || read.operation.kind !== 'inventory') return undefined;
  const top = levelOf(body[index + 1], read.target);
  const scope = top && textOf(top.key);
  if (top === undefined || (scope !== 'cluster' && scope !== 'namespace')) return undefined;

  const { span } = read;
  const entry = local('entry');
  const field = (target: Local, name: string): Statement => ({
    kind: 'let',
    target,
    operation: { kind: 'get', args: [entry, constant(name)] },
    span,
  });
  const unpack: Body = [];
  const fixed: { apiVersion?: string; kind?: string } = {};
  let parent = top.value;
  let end = index + 2;
  let scans = 0;
  for (const coordinate of COORDINATES[scope]) {
    const level = levelOf(body[end++], parent);
    if (level === undefined || uses.get(parent) !== 1) return undefined;
    const actual = level.isScan ? (level.key as Local) : local(coordinate);
    unpack.push(field(actual, coordinate));
    if (level.isScan) scans++;
    else unpack.push({ kind: 'check', operation: equality(frame, actual, level.key), span });
    const text = textOf(level.key);
    if (text !== undefined && (coordinate === 'apiVersion' || coordinate === 'kind'))
      fixed[coordinate] = text;
    parent = level.value;
  }
  unpack.push(field(parent, 'object'));
  const selectors = read.operation.selectors.map((selector) => ({ ...selector, ...fixed, scope }) as const);
  return scans > 0 ? { start: index + 1, end, selectors, entry, unpack } : undefined;
}
