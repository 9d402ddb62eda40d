// The values that generated code refers to, as two flat lists, which are quick to send, store and read back.
import { setOwn } from '../runtime/json.js';

type Scalar = string | number | boolean | null;

/** The place of a value. Negative places count through the scalars, and the others through the constants. */
export type Place = number;

export interface ConstantTable {
  readonly scalars: readonly Scalar[];
  /** For each constant: the place of its codec's name, the number of its parts, and their places, all earlier. */
  readonly constants: readonly number[];
}

/** Takes one class of values apart, and puts them together again. */
export interface Codec {
  readonly name: string;
  /** Undefined for a value of another class. */
  partsOf(value: unknown): readonly unknown[] | undefined;
  from(parts: never): unknown;
}

function isPlain(value: unknown): value is object {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

function partsOfObject(object: object): unknown[] {
  const parts: unknown[] = [];
  for (const key of Object.keys(object)) parts.push(key, (object as Record<string, unknown>)[key]);
  return parts;
}

function objectFrom(parts: readonly unknown[]): object {
  const object: Record<string, unknown> = {};
  for (let at = 0; at < parts.length; at += 2) setOwn(object, parts[at] as string, parts[at + 1]);
  return object;
}

export const COMMON_CODECS: readonly Codec[] = [
  {
    name: 'object',
    partsOf: (value) => (isPlain(value) ? partsOfObject(value) : undefined),
    from: objectFrom,
  },
  {
    name: 'array',
    partsOf: (value) => (Array.isArray(value) ? (value as unknown[]) : undefined),
    from: (items: unknown[]) => items,
  },
  {
    name: 'map',
    partsOf: (value) => (value instanceof Map ? [...(value as Map<unknown, unknown>)] : undefined),
    from: (entries: [unknown, unknown][]) => new Map(entries),
  },
  {
    name: 'bigint',
    partsOf: (value) => (typeof value === 'bigint' ? [String(value)] : undefined),
    from: ([text]: [string]) => BigInt(text),
  },
  {
    name: 'number',
    partsOf: (value) => (typeof value === 'number' ? [value === 0 ? '-0' : String(value)] : undefined),
    from: ([text]: [string]) => Number(text),
  },
  { name: 'undefined', partsOf: (value) => (value === undefined ? [] : undefined), from: () => undefined },
];

function isJsonScalar(value: unknown): value is Scalar {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === 'string' || typeof value === 'boolean' || value === null;
}

/** A value that is used twice, such as a policy's text, is written once. */
export class ConstantWriter {
  readonly table = { scalars: [] as Scalar[], constants: [] as number[] };
  readonly #places = new Map<unknown, Place>();
  #byContent: Map<string, Place> | undefined;
  #count = 0;

  constructor(
    private readonly codecs: readonly Codec[],
    private readonly refuse: (value: unknown) => never,
  ) {}

  /** From now on, values that are equal become one. That suits data, whose identity means nothing. */
  mergeEquals(): void {
    this.#byContent = new Map();
  }

  placeOf(value: unknown): Place {
    // A Map takes -0 for 0.
    if (Object.is(value, -0)) return this.#addConstant(value);
    let place = this.#places.get(value);
    if (place === undefined) {
      place = isJsonScalar(value) ? -this.table.scalars.push(value) : this.#addConstant(value);
      this.#places.set(value, place);
    }
    return place;
  }

  #addConstant(value: unknown): Place {
    for (const codec of this.codecs) {
      const parts = codec.partsOf(value);
      if (!parts) continue;
      const record = [this.placeOf(codec.name), parts.length];
      for (const part of parts) record.push(this.placeOf(part));
      return this.#add(record);
    }
    return this.refuse(value);
  }

  #add(record: readonly number[]): Place {
    if (this.#byContent) {
      const content = record.join();
      const known = this.#byContent.get(content);
      if (known !== undefined) return known;
      this.#byContent.set(content, this.#count);
    }
    for (const number of record) this.table.constants.push(number);
    return this.#count++;
  }
}

/** Makes every constant, and gives the means to look a value up. */
export function readConstants(
  { scalars, constants }: ConstantTable,
  codecOf: (name: string) => Codec,
): (place: Place) => unknown {
  const made: unknown[] = [];
  const valueAt = (place: Place): unknown => (place < 0 ? scalars[-place - 1] : made[place]);
  for (let at = 0; at < constants.length;) {
    const codec = codecOf(valueAt(constants[at] as Place) as string);
    const start = at + 2;
    at = start + (constants[at + 1] as number);
    made.push(codec.from(constants.slice(start, at).map(valueAt) as never));
  }
  return valueAt;
}
