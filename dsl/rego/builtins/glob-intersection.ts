// The patterns of `regex.globs_match`: characters, `.` and `[a-z]`, each optionally followed by `*` or `+`.
import type { Budget } from '../../runtime/budget.js';
import { BuiltinError } from './definition.js';

type Range = readonly [low: number, high: number];

interface Atom {
  readonly ranges: readonly Range[];
  /** Whether it stands for any number of characters, rather than one. */
  readonly repeats: boolean;
}

const ATOM = /(?:\[((?:\\[^]|[^\\\]])*)\]|(\\[^]|[^\\[\]*+]))([*+]?)/uy;
const SET_ITEM = /(\\[^]|[^\\-])(?:-(\\[^]|[^\\-]))?/uy;

/** Whether some text, other than the empty text, matches both patterns. */
export function globsIntersect(leftPattern: string, rightPattern: string, budget: Budget): boolean {
  const left = parse(leftPattern, budget);
  const right = parse(rightPattern, budget);
  if (left.length === 0 && right.length === 0) return true;

  // A state is a place in each pattern, and whether any character has been consumed on the way to it.
  const row = right.length + 1;
  const states = new Set([0]);
  const reach = (i: number, j: number, consumed: number): unknown => states.add(2 * (i * row + j) + consumed);
  for (const state of states) {
    const consumed = state % 2;
    const place = (state - consumed) / 2;
    const [i, j] = [Math.floor(place / row), place % row];
    const [a, b] = [left[i], right[j]];
    if (a === undefined && b === undefined && consumed === 1) return true;
    budget.spend(25 + (a?.ranges.length ?? 0) * (b?.ranges.length ?? 0));
    if (a?.repeats) reach(i + 1, j, consumed);
    if (b?.repeats) reach(i, j + 1, consumed);
    if (a && b && overlap(a, b)) reach(a.repeats ? i : i + 1, b.repeats ? j : j + 1, 1);
  }
  return false;
}

function overlap(left: Atom, right: Atom): boolean {
  return left.ranges.some(([low, high]) => right.ranges.some(([from, to]) => low <= to && from <= high));
}

function parse(pattern: string, budget: Budget): Atom[] {
  budget.spend(40 + 30 * pattern.length);
  return scan(pattern, ATOM).flatMap(([, set, char = '', flag]) => {
    const single: Range = char === '.' ? [0, 0x10ffff] : toRange(char, char);
    const ranges =
      set === undefined
        ? [single]
        : scan(set, SET_ITEM).map(([, low = '', high]) => toRange(low, high ?? low));
    const once = { ranges, repeats: false };
    const repeated = { ranges, repeats: true };
    if (flag === '+') return [once, repeated];
    return [flag === '*' ? repeated : once];
  });
}

function toRange(from: string, to: string): Range {
  const [low = 0, high = 0] = [from, to].map((char) => char.codePointAt(char.startsWith('\\') ? 1 : 0));
  if (high < low) throw new BuiltinError(`the range ${from}-${to} is out of order`);
  return [low, high];
}

function scan(text: string, token: RegExp): RegExpExecArray[] {
  const tokens: RegExpExecArray[] = [];
  for (token.lastIndex = 0; token.lastIndex < text.length;) {
    const match = token.exec(text);
    if (match === null) throw new BuiltinError('the pattern is invalid');
    tokens.push(match);
  }
  return tokens;
}
