import type { Budget } from './budget.js';
import { skipCodePoints } from './utf8.js';

/** Unicode's White_Space, which differs from JavaScript's in U+0085 and U+FEFF. */
const WHITE_SPACE =
  '\t\n\v\f\r \x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000';

/** V8 searches in linear time only for text up to about this long. */
const LONGEST_LINEAR_NEEDLE = 200;
/** Priced for the slowest text, where every character starts the needle. */
const CHARACTERS_PER_STEP = 6;

/** `text.indexOf(needle, from)`, paid for by how far it had to look. */
export function findText(text: string, needle: string, from: number, budget: Budget): number {
  const probe = needle.length > LONGEST_LINEAR_NEEDLE ? needle.slice(0, LONGEST_LINEAR_NEEDLE) : needle;
  for (let start = from; ;) {
    const at = text.indexOf(probe, start);
    budget.spend(
      2 + Math.floor(Math.max(0, (at < 0 ? text.length : at + needle.length) - start) / CHARACTERS_PER_STEP),
    );
    if (at < 0 || probe === needle || text.startsWith(needle, at)) return at;
    start = at + 1;
  }
}

/** As Go's `strings.Split`: an empty separator splits between code points. */
export function splitText(text: string, separator: string, budget: Budget): string[] {
  if (separator === '') {
    budget.spend(2 * text.length);
    return Array.from(text);
  }
  const parts: string[] = [];
  let start = 0;
  for (let at; (at = findText(text, separator, start, budget)) >= 0; start = at + separator.length) {
    budget.spend(2);
    parts.push(text.slice(start, at));
  }
  parts.push(text.slice(start));
  return parts;
}

export function joinText(parts: readonly string[], separator: string, budget: Budget): string {
  let length = separator.length * parts.length;
  for (const part of parts) length += part.length;
  budget.spend(1 + parts.length + Math.floor(length / 16));
  return parts.length === 2 ? `${parts[0]}${separator}${parts[1]}` : parts.join(separator);
}

/** As Go's `strings.ReplaceAll`: empty text is found around every code point. */
export function replaceText(text: string, old: string, replacement: string, budget: Budget): string {
  const parts = splitText(text, old, budget);
  if (old === '') return joinText(['', ...parts, ''], replacement, budget);
  return parts.length === 1 ? text : joinText(parts, replacement, budget);
}

export function trimStart(text: string, cutset: string, budget: Budget): string {
  let start = 0;
  while (start < text.length) {
    const next = skipCodePoints(text, start, 1);
    if (findText(cutset, text.slice(start, next), 0, budget) < 0) break;
    start = next;
  }
  return text.slice(start);
}

export function trimEnd(text: string, cutset: string, budget: Budget): string {
  let end = text.length;
  while (end > 0) {
    const previous = end - ((text.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1);
    if (findText(cutset, text.slice(previous, end), 0, budget) < 0) break;
    end = previous;
  }
  return text.slice(0, end);
}

export function trim(text: string, cutset: string, budget: Budget): string {
  return trimEnd(trimStart(text, cutset, budget), cutset, budget);
}

export function trimSpace(text: string, budget: Budget): string {
  return trim(text, WHITE_SPACE, budget);
}
