import { stringifyJson } from '../../dsl/runtime/exact-json.js';
import { getOwn, isJsonObject, jsonEqual, type Json, type JsonObject } from '../../dsl/runtime/json.js';
import type { Drafts } from './drafts.js';
import { keysOfBoth } from './edit.js';
import { pointerToken } from './json-patch.js';

export type PatchOperation =
  | { readonly op: 'add' | 'replace'; readonly path: string; readonly value: Json }
  | { readonly op: 'remove'; readonly path: string };

interface Diff {
  readonly patch: PatchOperation[];
  readonly drafts: Drafts | undefined;
}

/**
 * The plain RFC 6902 patch from `before` to `after`. It names no value that is the same in both. Where `drafts` made
 * an object, its edits give the operations, and any other is compared field by field.
 */
export function diffJson(before: Json, after: Json, drafts?: Drafts): PatchOperation[] {
  const diff: Diff = { patch: [], drafts };
  diffValues(before, after, '', diff);
  return diff.patch;
}

function diffValues(before: Json, after: Json, path: string, diff: Diff): void {
  if (before === after) return;
  if (isJsonObject(before) && isJsonObject(after)) diffObjects(before, after, path, diff);
  else if (Array.isArray(before) && Array.isArray(after)) diffLists(before, after, path, diff);
  else diff.patch.push({ op: 'replace', path, value: after });
}

function diffObjects(before: JsonObject, after: JsonObject, parent: string, diff: Diff): void {
  for (const key of diff.drafts?.writtenBetween(before, after) ?? keysOfBoth(before, after)) {
    const old = getOwn(before, key);
    const value = getOwn(after, key);
    if (old === value) continue;
    const path = `${parent}/${pointerToken(key)}`;
    if (value === undefined) diff.patch.push({ op: 'remove', path });
    else if (old == null) diff.patch.push({ op: 'add', path, value });
    else diffValues(old, value, path, diff);
  }
}

/** The items of a list that the diff has yet to pass, which can tell how far off a given item is. */
class Remaining {
  private readonly identities: string[];
  /** In descending order, so that the nearest is last. */
  private readonly positions = new Map<string, number[]>();
  private next = 0;

  constructor(private readonly items: Json[]) {
    // Kubernetes keys most lists by name, which lets an item be recognised although it changed.
    this.identities = items.map((item) =>
      isJsonObject(item) && typeof item.name === 'string' ? `name ${item.name}` : stringifyJson(item),
    );
    for (const [index, identity] of [...this.identities.entries()].reverse()) {
      const positions = this.positions.get(identity);
      if (positions) positions.push(index);
      else this.positions.set(identity, [index]);
    }
  }

  get size(): number {
    return this.items.length - this.next;
  }

  distanceToHeadOf(other: Remaining): number {
    return (this.positions.get(other.head)?.at(-1) ?? Infinity) - this.next;
  }

  take(): Json {
    this.positions.get(this.head)?.pop();
    return this.items[this.next++] ?? null;
  }

  private get head(): string {
    return this.identities[this.next] ?? '';
  }
}

function isNamesake(left: Json | undefined, right: Json | undefined): boolean {
  return (
    isJsonObject(left) && isJsonObject(right) && typeof left.name === 'string' && left.name === right.name
  );
}

/** Whether the items were at most edited in place and appended to, as they are by most policies. */
function keepsOrder(before: Json[], after: Json[]): boolean {
  const isEditedInPlace = before.length === after.length;
  return before.every(
    (item, index) => item === after[index] || (isEditedInPlace && isNamesake(item, after[index])),
  );
}

function diffLists(before: Json[], after: Json[], parent: string, diff: Diff): void {
  const { patch } = diff;
  if (keepsOrder(before, after)) {
    for (let index = 0; index < after.length; index++) {
      const value = after[index] as Json;
      const old = before[index];
      if (old === undefined) patch.push({ op: 'add', path: `${parent}/${index}`, value });
      else if (old !== value) diffValues(old, value, `${parent}/${index}`, diff);
    }
    return;
  }
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && jsonEqual(before[start], after[start])) start++;
  let tail = 0;
  while (start + tail < shorter && jsonEqual(before.at(-1 - tail), after.at(-1 - tail))) tail++;

  const old = new Remaining(before.slice(start, before.length - tail));
  const wanted = new Remaining(after.slice(start, after.length - tail));
  for (let index = start; old.size + wanted.size > 0;) {
    const removals = wanted.size === 0 ? 0 : old.distanceToHeadOf(wanted);
    const additions = old.size === 0 ? 0 : wanted.distanceToHeadOf(old);
    if (removals === additions && (removals === 0 || removals === Infinity)) {
      diffValues(old.take(), wanted.take(), `${parent}/${index++}`, diff);
    } else if (removals <= additions) {
      old.take();
      patch.push({ op: 'remove', path: `${parent}/${index}` });
    } else {
      patch.push({ op: 'add', path: `${parent}/${index++}`, value: wanted.take() });
    }
  }
}
