// Applies the patches that policies compute: RFC 6902, where a path may be an array of segments and `add`
// makes missing parents.
import {
  getOwn,
  isJsonObject,
  jsonEqual,
  setOwn,
  type Json,
  type JsonObject,
} from '../../dsl/runtime/json.js';
import { describeType } from './edit.js';

/** An operation is malformed or does not apply. */
export class PatchError extends Error {}

/** A `test` operation did not hold. */
export class PatchTestFailed extends PatchError {}

/** A number is a list's index, or the key that spells it. */
type Segment = string | number;
type Container = JsonObject | Json[];

/** The API server takes no larger object, and without a bound a few `copy` operations could fill the heap. */
const MAX_ADDED_BYTES = 3 * 1024 * 1024;
const MAX_PATH_LENGTH = 200;
const OPERATIONS = ['add', 'remove', 'replace', 'move', 'copy', 'test'];

/** A field's name as it is written in a JSON pointer. */
export function pointerToken(name: string): string {
  const escaped = name.includes('~') ? name.replaceAll('~', '~0') : name;
  return escaped.includes('/') ? escaped.replaceAll('/', '~1') : escaped;
}

export function formatPointer(path: readonly Segment[]): string {
  return path.map((segment) => `/${pointerToken(String(segment))}`).join('');
}

function parsePointer(pointer: string, field: string): Segment[] {
  if (pointer !== '' && !pointer.startsWith('/')) {
    throw new PatchError(`"${field}" must start with "/" or be an array of segments, but is "${pointer}"`);
  }
  if (/~(?![01])/.test(pointer)) throw new PatchError(`"${field}" has a "~" that is not "~0" or "~1"`);
  // Only index 0 can exist in a list that is yet to be made, so any other digits below a missing parent are a key.
  return pointer
    .split('/')
    .slice(1)
    .map((token) => (token === '0' ? 0 : token.replaceAll('~1', '/').replaceAll('~0', '~')));
}

function isSegment(value: Json): value is Segment {
  return typeof value === 'string' || (typeof value === 'number' && Number.isInteger(value) && value >= 0);
}

function readPath(operation: JsonObject, field: 'path' | 'from'): Segment[] {
  const written = operation[field];
  const path = typeof written === 'string' ? parsePointer(written, field) : written;
  if (!Array.isArray(path) || !path.every(isSegment)) {
    throw new PatchError(`"${field}" must be a JSON Pointer, or an array of strings and list indexes`);
  }
  if (path.length > MAX_PATH_LENGTH) throw new PatchError(`"${field}" has over ${MAX_PATH_LENGTH} segments`);
  return path;
}

/** Where an operation writes. Throws `PatchError`. */
export function pathOfOperation(operation: JsonObject): (string | number)[] {
  return readPath(operation, 'path');
}

function readValue({ value }: JsonObject): Json {
  if (value === undefined) throw new PatchError('"value" is missing');
  return value;
}

function indexOf(segment: Segment): number {
  return /^(0|[1-9]\d*)$/.test(String(segment)) ? Number(segment) : NaN;
}

function childOf(parent: Json | undefined, segment: Segment): Json | undefined {
  if (Array.isArray(parent)) return parent[indexOf(segment)];
  return isJsonObject(parent) ? getOwn(parent, String(segment)) : undefined;
}

function valueAt(document: Json, path: readonly Segment[]): Json | undefined {
  return path.reduce(childOf, document);
}

function existingAt(document: Json, path: readonly Segment[]): Json {
  const value = valueAt(document, path);
  if (value === undefined) throw new PatchError(`${formatPointer(path)} does not exist`);
  return value;
}

/** About the length of a value's JSON, counted only until it passes `limit`. */
function weigh(value: Json | undefined, limit: number): number {
  if (typeof value === 'string') return value.length + 2;
  if (typeof value !== 'object' || value === null) return 1;
  let weight = 2;
  for (const [key, child] of Object.entries(value)) {
    weight += (Array.isArray(value) ? 1 : key.length + 3) + weigh(child, limit - weight);
    if (weight > limit) break;
  }
  return weight;
}

/** Copies each container once, at its first change, so that a long patch on a long list stays linear. */
class Draft {
  private readonly copies = new Set<Json>();
  private allowance = MAX_ADDED_BYTES;

  constructor(public document: Json) {}

  apply(operation: Json): void {
    if (!isJsonObject(operation))
      throw new PatchError(`it must be an object, but is ${describeType(operation)}`);
    const { op } = operation;
    if (typeof op !== 'string' || !OPERATIONS.includes(op)) {
      const found = typeof op === 'string' ? `"${op}"` : describeType(op);
      throw new PatchError(`"op" must be one of ${OPERATIONS.join(', ')}, but is ${found}`);
    }
    const path = readPath(operation, 'path');
    if (op === 'add') this.put(path, readValue(operation), 'insert');
    else if (op === 'remove') this.remove(path);
    else if (op === 'replace') this.replace(path, readValue(operation));
    else if (op === 'move') this.move(readPath(operation, 'from'), path);
    else if (op === 'copy') this.copy(readPath(operation, 'from'), path);
    else if (!jsonEqual(valueAt(this.document, path), readValue(operation))) {
      throw new PatchTestFailed(`${formatPointer(path)} does not hold the tested value`);
    }
  }

  private replace(path: Segment[], value: Json): void {
    existingAt(this.document, path);
    this.put(path, value, 'overwrite');
  }

  private move(from: Segment[], to: Segment[]): void {
    if (formatPointer(to).startsWith(`${formatPointer(from)}/`)) {
      throw new PatchError(`${formatPointer(from)} cannot move into itself`);
    }
    this.put(to, this.remove(from), 'insert');
  }

  private copy(from: Segment[], to: Segment[]): void {
    // The value is about to have two parents, so no container may be changed in place any more.
    this.copies.clear();
    this.put(to, existingAt(this.document, from), 'insert');
  }

  private remove(path: Segment[]): Json {
    const value = existingAt(this.document, path);
    const last = path.at(-1);
    if (last === undefined) throw new PatchError('the whole object cannot be removed');
    const parent = this.parentOf(path);
    if (Array.isArray(parent)) parent.splice(indexOf(last), 1);
    else delete parent[String(last)];
    return value;
  }

  private put(path: Segment[], value: Json, mode: 'insert' | 'overwrite'): void {
    this.allowance -= weigh(value, this.allowance);
    if (this.allowance < 0)
      throw new PatchError('the patch adds more than the 3 MiB that an object may hold');
    if (path.length === 0) this.document = value;
    else store(this.parentOf(path), path, value, mode);
  }

  /** The container of a path's last segment, ready to be changed in place. */
  private parentOf(path: Segment[]): Container {
    let parent = this.writable(this.document, path, 0);
    this.document = parent;
    for (const [depth, segment] of path.slice(0, -1).entries()) {
      const child = this.writable(childOf(parent, segment), path, depth + 1);
      store(parent, path.slice(0, depth + 1), child, 'overwrite');
      parent = child;
    }
    return parent;
  }

  private writable(value: Json | undefined, path: Segment[], depth: number): Container {
    const found = value ?? (path[depth] === '-' || typeof path[depth] === 'number' ? [] : {});
    if (typeof found !== 'object') {
      const where = formatPointer(path.slice(0, depth)) || 'the document';
      throw new PatchError(`${where} is ${describeType(found)}, which has no fields`);
    }
    if (this.copies.has(found)) return found;
    const copy = Array.isArray(found) ? [...found] : { ...found };
    this.copies.add(copy);
    return copy;
  }
}

function store(parent: Container, path: Segment[], value: Json, mode: 'insert' | 'overwrite'): void {
  const last = path.at(-1) ?? '';
  if (!Array.isArray(parent)) return setOwn(parent, String(last), value);
  const index = last === '-' ? parent.length : indexOf(last);
  if (!(index <= parent.length)) {
    const expected = `"-" or an index up to ${parent.length}`;
    throw new PatchError(`${formatPointer(path.slice(0, -1))} is a list, so "${last}" must be ${expected}`);
  }
  parent.splice(index, mode === 'insert' ? 0 : 1, value);
}

/** Returns the patched document, which shares what is untouched with the given one. Throws `PatchError`. */
export function applyPatch(document: Json, operations: readonly Json[]): Json {
  const draft = new Draft(document);
  for (const [index, operation] of operations.entries()) {
    try {
      draft.apply(operation);
    } catch (error) {
      if (error instanceof PatchError) error.message = `patch[${index}]: ${error.message}`;
      throw error;
    }
  }
  return draft.document;
}
