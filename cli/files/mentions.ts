// Tells, without parsing, which text cannot hold what a pass seeks.
import type { Input } from './inputs.js';
import { decode } from './text.js';

/** Ways to spell a word without writing it. */
const DISGUISE = /\\[xuU\n]|!\S*binary/;
/** Longer than any word that is sought, which may lie across two pieces. */
const OVERLAP = 256;

export function mayMention(text: string, pattern: RegExp | undefined): boolean {
  return pattern === undefined || pattern.test(text) || DISGUISE.test(text);
}

export function inputMayMention(input: Input, pattern: RegExp): boolean {
  let text = '';
  for (const piece of decode(input)) {
    text = text.slice(-OVERLAP) + piece;
    if (mayMention(text, pattern)) return true;
  }
  return false;
}
