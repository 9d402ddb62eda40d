// JSON text in which integers beyond 2^53 stay exact.
import { setOwn, type Json } from './json.js';

/** 2^53 has 16 digits, so every shorter integer is exact as a double. */
const UNSAFE_DIGITS = 16;

/** Far beyond what Kubernetes stores. Converting digits takes more than linear time, so there must be a limit. */
const MAX_INTEGER_DIGITS = 4096;

const NUMBER = /[-+.\deE]+/y;
const BEFORE_NUMBER = /^[-:,[\s]?$/;
const AFTER_INTEGER = /^[,\]}\s]?$/;

type Parsed<N> = null | boolean | string | N | Parsed<N>[] | { [key: string]: Parsed<N> };

/** As `JSON.parse`, except that an integer beyond 2^53 becomes a `bigint`. Throws `SyntaxError`. */
export function parseJson(text: string): Json {
  return mayHoldUnsafeInteger(text) ? parseJsonWith(text, readNumber) : (JSON.parse(text) as Json);
}

/** As `JSON.stringify`, except that a `bigint` is written as its digits. */
export function stringifyJson(value: unknown, indent?: number | string): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    // No string in the value can hold a marker that is drawn only now.
    const marker = crypto.randomUUID();
    const mark = (_key: string, item: unknown): unknown => (typeof item === 'bigint' ? marker + item : item);
    return JSON.stringify(value, mark, indent).replace(new RegExp(`"${marker}(-?\\d+)"`, 'g'), '$1');
  }
}

/** As `JSON.parse`, with each number made from its text by `toNumber`. */
export function parseJsonWith<N>(text: string, toNumber: (text: string) => N): Parsed<N> {
  // What follows relies on this for the syntax and its error messages.
  JSON.parse(text);

  const root: Parsed<N>[] = [];
  const open: (Parsed<N>[] | Record<string, Parsed<N>>)[] = [];
  let key: string | undefined;
  const add = (value: Parsed<N>): void => {
    const parent = open.at(-1) ?? root;
    if (Array.isArray(parent)) {
      parent.push(value);
    } else if (key === undefined) {
      key = value as string;
    } else {
      setOwn(parent, key, value);
      key = undefined;
    }
  };

  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '"') {
      const end = closingQuote(text, at);
      add(JSON.parse(text.slice(at, end + 1)) as string);
      at = end;
    } else if (char === '{' || char === '[') {
      const container = char === '{' ? {} : [];
      add(container);
      open.push(container);
    } else if (char === '}' || char === ']') {
      open.pop();
    } else if (char === 't' || char === 'f' || char === 'n') {
      add(char === 'n' ? null : char === 't');
      at += char === 'f' ? 4 : 3;
    } else if (char === '-' || isDigit(text, at)) {
      NUMBER.lastIndex = at;
      NUMBER.test(text);
      const end = NUMBER.lastIndex;
      add(toNumber(text.slice(at, end)));
      at = end - 1;
    }
  }
  return root[0] ?? null;
}

/** Any run of 16 digits covers one of every 16th character, so only those are looked at. */
function mayHoldUnsafeInteger(text: string): boolean {
  for (let at = UNSAFE_DIGITS - 1; at < text.length; at += UNSAFE_DIGITS) {
    if (!isDigit(text, at)) continue;
    let start = at;
    while (start > 0 && isDigit(text, start - 1)) start--;
    while (at < text.length && isDigit(text, at)) at++;
    if (at - start < UNSAFE_DIGITS) continue;
    if (BEFORE_NUMBER.test(text.charAt(start - 1)) && AFTER_INTEGER.test(text.charAt(at))) return true;
  }
  return false;
}

function isDigit(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return code >= 0x30 && code <= 0x39;
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  while (text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at;
}

function readNumber(text: string): number | bigint {
  const value = Number(text);
  if (Number.isSafeInteger(value) || /[.eE]/.test(text)) return value;
  if (text.length > MAX_INTEGER_DIGITS) {
    throw new SyntaxError(`an integer in the JSON has more than ${MAX_INTEGER_DIGITS} digits`);
  }
  return BigInt(text);
}
