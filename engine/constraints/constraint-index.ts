import { LRUCache } from 'lru-cache';
import { compareText } from '../../dsl/runtime/utf8.js';
import { isWildcard, type Place } from '../match/matcher.js';
import type { Constraint } from './constraint.js';
import { WEBHOOK_POINT } from './enforcement.js';

const ANY_KIND = '*';
/** Counted in list slots of 8 bytes, so the cache stays within a few megabytes. */
const MAX_CACHED_SLOTS = 500_000;
const SLOTS_PER_ENTRY = 32;

function kindsOf({ matcher }: Constraint): string[] {
  const selectors = matcher.spec.kinds ?? [];
  const open = selectors.length === 0 || selectors.some(({ kinds }) => isWildcard(kinds));
  return open ? [ANY_KIND] : selectors.flatMap(({ kinds = [] }) => kinds);
}

const denies = ({ actions }: Constraint): number => Number(actions[WEBHOOK_POINT].includes('deny'));

export function byKindAndName(a: Constraint, b: Constraint): number {
  return compareText(a.kind, b.kind) || compareText(a.name, b.name);
}

/** Finds the constraints for a kind and a namespace, in time that does not grow with the others. */
export class ConstraintIndex {
  private readonly byKind = new Map<string, Set<Constraint>>();
  private readonly byPlace = new LRUCache<string, readonly Constraint[]>({
    maxSize: MAX_CACHED_SLOTS,
    sizeCalculation: (constraints, key) => constraints.length + SLOTS_PER_ENTRY + key.length,
  });

  add(constraint: Constraint): void {
    for (const kind of kindsOf(constraint)) {
      this.byKind.set(kind, (this.byKind.get(kind) ?? new Set<Constraint>()).add(constraint));
    }
    this.byPlace.clear();
  }

  delete(constraint: Constraint): void {
    for (const kind of kindsOf(constraint)) {
      const constraints = this.byKind.get(kind);
      if (constraints?.delete(constraint) && constraints.size === 0) this.byKind.delete(kind);
    }
    this.byPlace.clear();
  }

  /** Those that deny come first, so that a slow `dryrun` constraint cannot use up their time. */
  at(place: Place): readonly Constraint[] {
    const { gvk, namespaceName } = place;
    const key = `${gvk.group.length} ${gvk.kind.length} ${gvk.group}${gvk.kind}${namespaceName === undefined ? '' : `/${namespaceName}`}`;
    let constraints = this.byPlace.get(key);
    if (!constraints) {
      const ofKind = new Set([...(this.byKind.get(gvk.kind) ?? []), ...(this.byKind.get(ANY_KIND) ?? [])]);
      constraints = [...ofKind]
        .filter(({ matcher }) => matcher.matchesPlace(place))
        .sort((a, b) => denies(b) - denies(a) || byKindAndName(a, b));
      this.byPlace.set(key, constraints);
    }
    return constraints;
  }
}
