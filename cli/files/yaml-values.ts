// Builds JSON values from js-yaml's events. Its own constructor shares aliased nodes, lets them form cycles,
// and merges in another order than kubectl does.
import {
  type AliasEvent,
  type Event,
  EVENT_ID,
  getScalarValue,
  SCALAR_STYLE,
  type ScalarEvent,
} from 'js-yaml';
import {
  cloneJson,
  getOwn,
  isJsonObject,
  type Json,
  jsonEqual,
  type JsonObject,
  setOwn,
} from '../../dsl/runtime/json.js';
import { detach, errorAt, type Excerpt } from './excerpt.js';
import { readBlockStyle } from './yaml-blocks.js';
import { MAX_DEPTH, type ParsedYaml, parseYamlEvents, TEMPLATE_HINT } from './yaml-events.js';
import { resolvePlainScalar, resolveTaggedScalar, type Scalar } from '../../dsl/runtime/yaml-scalars.js';

/** The anchors of one document, whose items may be parsed one by one. */
export type Anchors = Map<string, Json>;

/** Aliases may add this many characters: several times what the API server accepts as one object. */
const MAX_ALIASED_SIZE = 16_000_000;
/** What a node counts for, beside its text. */
const NODE_SIZE = 16;

export function offsetOf(event: Event): number {
  if (event.type === EVENT_ID.SCALAR) return event.valueStart;
  if (event.type === EVENT_ID.ALIAS) return event.anchorStart - 1;
  return 'start' in event ? event.start : 0;
}

class ValueBuilder {
  private index = 0;
  private aliasedSize = 0;

  constructor(
    private readonly yaml: ParsedYaml,
    private readonly anchors: Anchors,
  ) {}

  document(): Json {
    if (!this.next()) return null;
    const root = this.next();
    const value = root ? this.node(root, 0) : null;
    const extra = this.yaml.events[this.index + 2];
    if (extra) this.fail(extra, 'kubectl ignores what follows `...`; start a new document with `---`');
    return value;
  }

  /** The next event of the open collection, or undefined at its end. */
  private next(): Event | undefined {
    const event = this.yaml.events[this.index++];
    return event?.type === EVENT_ID.POP ? undefined : event;
  }

  private fail(event: Event, reason: string): never {
    throw errorAt(this.yaml, Math.max(0, offsetOf(event)), reason);
  }

  private node(event: Event, depth: number): Json {
    if (event.type === EVENT_ID.ALIAS) return this.alias(event, depth);
    if (!('anchorStart' in event)) return null;
    const anchor =
      event.anchorStart < 0 ? undefined : this.yaml.text.slice(event.anchorStart, event.anchorEnd);
    if (anchor !== undefined) this.anchors.delete(anchor);
    let value: Json;
    if (event.type === EVENT_ID.SCALAR) {
      value = this.scalar(event);
      if (typeof value === 'string') value = detach(value);
    } else {
      value = event.type === EVENT_ID.MAPPING ? this.mapping(depth + 1) : this.sequence(depth + 1);
    }
    if (anchor !== undefined) this.anchors.set(anchor, value);
    return value;
  }

  private scalar(event: ScalarEvent): Scalar {
    const text = getScalarValue(this.yaml.text, event);
    let value: Scalar | undefined = text;
    if (event.tagStart >= 0) {
      const tag = this.yaml.text.slice(event.tagStart, event.tagEnd);
      value = resolveTaggedScalar(tag, text);
      if (value === undefined) this.fail(event, `${JSON.stringify(text)} is not a ${tag}`);
    } else if (event.style === SCALAR_STYLE.PLAIN) {
      value = resolvePlainScalar(text);
    }
    if (typeof value === 'number' && !Number.isFinite(value)) {
      this.fail(event, `${text} is a number that JSON cannot hold; quote it if it is text`);
    }
    return value;
  }

  private alias(event: AliasEvent, depth: number): Json {
    const name = this.yaml.text.slice(event.anchorStart, event.anchorEnd);
    const value = this.anchors.get(name);
    if (value === undefined) {
      this.fail(
        event,
        `the alias *${name} has no complete anchor &${name} before it; quote it if it is text`,
      );
    }
    this.charge(event, value, depth);
    return cloneJson(value);
  }

  private charge(event: AliasEvent, value: Json | undefined, depth: number): void {
    this.aliasedSize += NODE_SIZE + (typeof value === 'string' ? value.length : 0);
    if (this.aliasedSize > MAX_ALIASED_SIZE || depth > MAX_DEPTH) {
      this.fail(event, 'aliases expand to far more than any object holds (an alias bomb)');
    }
    if (Array.isArray(value)) {
      for (const item of value) this.charge(event, item, depth + 1);
    } else if (isJsonObject(value)) {
      for (const [key, item] of Object.entries(value)) {
        this.aliasedSize += key.length;
        this.charge(event, item, depth + 1);
      }
    }
  }

  private sequence(depth: number): Json[] {
    const items: Json[] = [];
    for (let event = this.next(); event; event = this.next()) items.push(this.node(event, depth));
    return items;
  }

  private mapping(depth: number): JsonObject {
    const object: JsonObject = {};
    let merged: Set<string> | undefined;
    for (let event = this.next(); event; event = this.next()) {
      const key = this.key(event, depth);
      const valueEvent = this.next();
      const value = valueEvent ? this.node(valueEvent, depth) : null;
      if (key === '<<' && event.type === EVENT_ID.SCALAR && event.style === SCALAR_STYLE.PLAIN) {
        this.merge(event, object, value, (merged ??= new Set()));
        continue;
      }
      if (Object.hasOwn(object, key) && !merged?.delete(key) && !jsonEqual(object[key], value)) {
        this.fail(event, `duplicate key ${JSON.stringify(key)}, with another value than before`);
      }
      setOwn(object, key, value);
    }
    return object;
  }

  private key(event: Event, depth: number): string {
    const plain = event.type === EVENT_ID.SCALAR && event.anchorStart < 0;
    const key = plain ? this.scalar(event) : this.node(event, depth);
    if (typeof key !== 'object') return String(key);
    const templated = this.yaml.text.startsWith('{{', offsetOf(event) - 1);
    this.fail(event, `a key must be text, a number or a boolean${templated ? TEMPLATE_HINT : ''}`);
  }

  /** `merged` holds the keys that came from `<<`, which a later key may override. */
  private merge(event: Event, object: JsonObject, value: Json, merged: Set<string>): void {
    const sources = Array.isArray(value) ? value : [value];
    if (!sources.every(isJsonObject)) this.fail(event, '`<<` merges only a mapping or a list of mappings');
    const seen = new Set<string>();
    for (const [key, item] of sources.flatMap((source) => Object.entries(source))) {
      if (seen.has(key)) continue;
      seen.add(key);
      const written = merged.has(key) ? undefined : getOwn(object, key);
      if (written !== undefined && !jsonEqual(written, item)) {
        const conflict = `${JSON.stringify(key)} is set before \`<<\` and by it`;
        this.fail(event, `${conflict}, and YAML readers disagree on which wins; put \`<<\` first`);
      }
      setOwn(object, key, item);
      if (written === undefined) merged.add(key);
    }
  }
}

/** As `parseYaml`, without its shortcut. */
export function parseYamlInFull(excerpt: Excerpt, anchors: Anchors = new Map()): Json {
  return new ValueBuilder(parseYamlEvents(excerpt), anchors).document();
}

/** The value of one YAML document; null if it is empty. */
export function parseYaml(excerpt: Excerpt, anchors?: Anchors): Json {
  return readBlockStyle(excerpt.text) ?? parseYamlInFull(excerpt, anchors);
}
