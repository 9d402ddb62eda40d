// The standard string functions and version 2 of the strings extension. Positions count code points.
import type { Budget } from '../../runtime/budget.js';
import { countCodePoints, skipCodePoints } from '../../runtime/utf8.js';
import { Failure, type Int, type List, type Result, spendOnText, typeName } from '../runtime/values.js';
import { lengthOf } from './operators.js';
import { type Overload, overload } from './overload.js';

const SPACE = /\p{White_Space}/u;

/** As Go trims: by Unicode's white space, which differs a little from JavaScript's. */
export function trimSpace(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && SPACE.test(text.charAt(start))) start++;
  while (end > start && SPACE.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

function trim(text: string, budget: Budget): string {
  const trimmed = trimSpace(text);
  budget.spend(2 + text.length - trimmed.length);
  return trimmed;
}

/** At worst, a search compares the whole needle at each position. */
function spendOnSearch(budget: Budget, text: string, needle: string): void {
  if (needle.length <= text.length) spendOnText(budget, text.length * (1 + needle.length / 16));
}

function contains(text: string, part: string, budget: Budget): boolean {
  spendOnSearch(budget, text, part);
  return text.includes(part);
}

function startsWith(text: string, prefix: string, budget: Budget): boolean {
  spendOnText(budget, prefix.length);
  return text.startsWith(prefix);
}

function endsWith(text: string, suffix: string, budget: Budget): boolean {
  spendOnText(budget, suffix.length);
  return text.endsWith(suffix);
}

export function outOfRange(position: Int): Failure {
  return new Failure(`index out of range: ${position}`);
}

/** The index in JavaScript's units of a position that may be the end. */
function offsetOf(text: string, position: Int, budget: Budget): number | Failure {
  const length = lengthOf(text, budget);
  if (position < 0 || position > length) return outOfRange(position);
  return length === text.length ? Number(position) : skipCodePoints(text, 0, Number(position));
}

function charAt(text: string, position: Int, budget: Budget): Result {
  const start = offsetOf(text, position, budget);
  return start instanceof Failure ? start : text.slice(start, skipCodePoints(text, start, 1));
}

function substring(text: string, start: Int, end: Int, budget: Budget): Result {
  if (start > end) return new Failure(`invalid substring range. start: ${start}, end: ${end}`);
  const [from, to] = [offsetOf(text, start, budget), offsetOf(text, end, budget)];
  if (from instanceof Failure) return from;
  return to instanceof Failure ? to : text.slice(from, to);
}

function substringFrom(text: string, start: Int, budget: Budget): Result {
  const from = offsetOf(text, start, budget);
  return from instanceof Failure ? from : text.slice(from);
}

type Search = (text: string, part: string, start: Int, budget: Budget) => Result;

function search(method: 'indexOf' | 'lastIndexOf', strict: boolean): Search {
  return (text, part, start, budget) => {
    const from = offsetOf(text, start, budget);
    if (from instanceof Failure) return strict || start < 0 ? from : part === '' ? countCodePoints(text) : -1;
    if (from === text.length && part !== '') return -1;
    spendOnSearch(budget, text, part);
    const found = text[method](part, from);
    return found < 0 ? -1 : countCodePoints(text.slice(0, found));
  };
}

function lastIndexOf(text: string, part: string, budget: Budget): number {
  spendOnSearch(budget, text, part);
  const found = text.lastIndexOf(part);
  return found < 0 ? -1 : lengthOf(text.slice(0, found), budget);
}

const NOT_ASCII = /[^\0-\x7f]/;

function changeCase(letters: RegExp, change: (text: string) => string) {
  return (text: string, budget: Budget): string => {
    spendOnText(budget, text.length * 2);
    if (!NOT_ASCII.test(text)) return change(text);
    budget.spend(text.length * 2);
    return text.replace(letters, change);
  };
}

/** At most `limit` pieces, of which the last is the rest; all of them where it is negative. */
function split(text: string, separator: string, limit: Int, budget: Budget): string[] {
  spendOnSearch(budget, text, separator);
  if (limit === 0 || (text === '' && separator === '')) return [];
  const pieces: string[] = [];
  let start = 0;
  while (limit < 0 || pieces.length + 1 < limit) {
    const end = separator === '' ? skipCodePoints(text, start, 1) : text.indexOf(separator, start);
    if (end < 0 || end === text.length) break;
    budget.spend(3);
    pieces.push(text.slice(start, end));
    start = end + separator.length;
  }
  pieces.push(text.slice(start));
  return pieces;
}

function join(items: List, separator: string, budget: Budget): Result {
  budget.spend(items.length);
  let length = 0;
  for (const item of items) {
    if (typeof item !== 'string')
      return new Failure(`join: invalid input: a value of type ${typeName(item)}`);
    length += item.length + separator.length;
  }
  spendOnText(budget, length);
  return (items as readonly string[]).join(separator);
}

function replace(text: string, old: string, replacement: string, limit: Int, budget: Budget): Result {
  if (limit === 0) return text;
  const count = limit < 0 ? -1 : Number(limit);
  if (old !== '') return join(split(text, old, count < 0 ? -1 : count + 1, budget), replacement, budget);
  // The empty string is found before each character, and after the last.
  const pieces = ['', ...split(text, '', count, budget)];
  if (count < 0 || pieces.length <= count) pieces.push('');
  return join(pieces, replacement, budget);
}

const ESCAPES = new Map(
  [...'\x07\b\f\n\r\t\v\\"'].map((character, at) => [character, `\\${'abfnrtv\\"'[at]}`]),
);

function quote(text: string, budget: Budget): string {
  budget.spend(text.length * 2);
  return `"${text.replace(/[\p{Cc}\\"]/gu, (character) => ESCAPES.get(character) ?? character)}"`;
}

/** `strict` makes a search from beyond the end an error, as the specification has it. */
export function strings(strict: boolean): Overload[] {
  const indexOf = search('indexOf', strict);
  return [
    overload('(string).contains(string): bool', contains),
    overload('(string).startsWith(string): bool', startsWith),
    overload('(string).endsWith(string): bool', endsWith),
    overload('(string).charAt(int): string', charAt),
    overload('(string).substring(int): string', substringFrom),
    overload('(string).substring(int, int): string', substring),
    overload('(string).indexOf(string): int', (text: string, part: string, budget: Budget) =>
      indexOf(text, part, 0, budget),
    ),
    overload('(string).indexOf(string, int): int', indexOf),
    overload('(string).lastIndexOf(string): int', lastIndexOf),
    overload('(string).lastIndexOf(string, int): int', search('lastIndexOf', strict)),
    overload(
      '(string).lowerAscii(): string',
      changeCase(/[A-Z]+/g, (text) => text.toLowerCase()),
    ),
    overload(
      '(string).upperAscii(): string',
      changeCase(/[a-z]+/g, (text) => text.toUpperCase()),
    ),
    overload('(string).trim(): string', trim),
    overload('(string).split(string): list<string>', (text: string, separator: string, budget: Budget) =>
      split(text, separator, -1, budget),
    ),
    overload('(string).split(string, int): list<string>', split),
    overload(
      '(string).replace(string, string): string',
      (text: string, old: string, replacement: string, budget: Budget) =>
        replace(text, old, replacement, -1, budget),
    ),
    overload('(string).replace(string, string, int): string', replace),
    overload('(list<string>).join(): string', (items: List, budget: Budget) => join(items, '', budget)),
    overload('(list<string>).join(string): string', join),
    overload('strings.quote(string): string', quote),
    overload('jsonpatch.escapeKey(string): string', (key: string, budget: Budget) => {
      budget.spend(key.length);
      return key.replaceAll('~', '~0').replaceAll('/', '~1');
    }),
  ];
}
