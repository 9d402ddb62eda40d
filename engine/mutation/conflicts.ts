import { isSameType } from './apply-to.js';
import { formatLocation } from './location.js';
import type { Mutator } from './mutator.js';

const LEAF_SHAPES = { anything: undefined, string: 'a string', set: 'a set' };

/** What a mutator takes the value at a step of its location to be, if it cares. */
function shapeAt({ location, leaf }: Mutator, depth: number): string | undefined {
  const next = location[depth + 1];
  if (next === undefined) return LEAF_SHAPES[leaf];
  return next.type === 'field' ? 'an object' : `a list keyed by ${next.key}`;
}

function shareTarget({ targets: left = [] }: Mutator, { targets: right = [] }: Mutator): boolean {
  return left.some((a) =>
    right.some((b) => isSameType(a, b) && a.operations.some((operation) => b.operations.includes(operation))),
  );
}

/** How two mutators of one type and operation disagree about its schema, if they do. */
export function disagreement(left: Mutator, right: Mutator): string | undefined {
  for (const [depth, step] of left.location.entries()) {
    const other = right.location[depth];
    if (other?.type !== step.type) return undefined;
    if (step.type === 'field' && other.type === 'field' && step.name !== other.name) return undefined;
    const [mine, theirs] = [shapeAt(left, depth), shapeAt(right, depth)];
    // An Assign of a plain value takes whatever is there, so it agrees with every mutator.
    if (mine === undefined || theirs === undefined) return undefined;
    if (mine === theirs) continue;
    if (!shareTarget(left, right)) return undefined;
    const where = formatLocation(left.location.slice(0, depth + 1));
    return `${left.id} takes ${where} for ${mine}, and ${right.id} for ${theirs}`;
  }
  return undefined;
}
