// Regular expressions with RE2's syntax and Go's behaviour, in time linear in the text.
//
// re2js parses and compiles all but the plainest. The program runs on machines of our own, because a match must spend from
// the budget as it goes: charging the worst case up front (program × text) would refuse honest scans of large
// objects, which cost a hundredth of that.
import { LRUCache } from 'lru-cache';
import { Budget } from './budget.js';
import { Backtracker } from './regex/backtracker.js';
import { compileCost } from './regex/compile-cost.js';
import { Dfa } from './regex/dfa.js';
import { Nfa } from './regex/nfa.js';
import { compilePlain, LONGEST_PLAIN_PATTERN } from './regex/plain.js';
import { compileProgram, RegexSyntaxError, type Program } from './regex/program.js';
import { findText } from './text-search.js';
import { skipCodePoints } from './utf8.js';

export { RegexSyntaxError };

/** Start and end of the whole match, then of each group; -1 for a group that took no part. */
export type RegexMatch = readonly number[];

/** Looking for less text than this, before a pattern runs, rules out too little. */
const SHORTEST_SOUGHT = 4;

export class Regex {
  /** By the budget's depth. */
  private readonly dfas: Dfa[] = [];
  private nfa: Nfa | undefined;
  private backtracker: Backtracker | undefined;

  constructor(private readonly program: Program) {}

  get groupCount(): number {
    return this.program.groupCount;
  }

  /** The numbers of the groups that have each name. */
  get groupNames(): ReadonlyMap<string, readonly number[]> {
    return this.program.groupNames;
  }

  /** Whether it matches anywhere in the text. Leave out the budget only outside a policy's evaluation. */
  test(text: string, budget: Budget = unlimited()): boolean {
    const { required = '' } = this.program;
    if (required.length >= SHORTEST_SOUGHT && findText(text, required, 0, budget) < 0) return false;
    return (this.dfas[budget.depth] ??= new Dfa(this.program, budget.depth)).test(text, budget);
  }

  /** Up to `limit` matches that do not overlap, or all where it is negative, as Go's `FindAll` picks them. */
  findAll(text: string, limit: number, budget: Budget = unlimited()): RegexMatch[] {
    const matches: RegexMatch[] = [];
    if (!this.test(text, budget)) return matches;
    budget.spendOnce(this, Nfa.stepsToMake(this.program));
    const nfa = (this.nfa ??= new Nfa(this.program));
    const finder = Backtracker.canSearch(this.program, text.length)
      ? (this.backtracker ??= new Backtracker(this.program, nfa.openers))
      : nfa;
    let previousEnd = -1;
    for (let from = 0; from <= text.length && matches.length !== limit;) {
      budget.spend(4);
      const match = finder.find(text, from, budget);
      if (match === undefined) break;
      const [start, end = 0] = match;
      // An empty match right after another match does not count.
      if (start !== end || start !== previousEnd) matches.push(match);
      previousEnd = end;
      from = end > from ? end : Math.max(skipCodePoints(text, from, 1), from + 1);
    }
    return matches;
  }
}

type Compiled = Regex | RegexSyntaxError;

/** `steps` is what re2js cost. It follows the memory that a program takes: a byte or two for each step. */
const compiled = new LRUCache<string, { regex: Compiled; steps: number }>({
  max: 1000,
  maxSize: 20_000_000,
  sizeCalculation: ({ steps }) => 1 + steps,
});

/** Throws `RegexSyntaxError`. Each evaluation pays once for a pattern, whether or not it is still compiled. */
export function compileRegex(pattern: string, budget: Budget = new Budget()): Regex {
  const regex = tryCompileRegex(pattern, budget);
  if (regex instanceof RegexSyntaxError) throw regex;
  return regex;
}

/** As `compileRegex`, but returns the error. */
export function tryCompileRegex(pattern: string, budget: Budget = new Budget()): Regex | RegexSyntaxError {
  budget.spend(2 + (pattern.length >> 5));
  return budget.recall<Compiled>(pattern) ?? budget.note(pattern, compileAndPay(pattern, budget));
}

function compileAndPay(pattern: string, budget: Budget): Compiled {
  budget.spend(120 + 6 * Math.min(pattern.length, LONGEST_PLAIN_PATTERN));
  const earlier = compiled.get(pattern);
  if (earlier) {
    budget.spend(earlier.steps);
    return earlier.regex;
  }
  const plain = compilePlain(pattern);
  const steps = plain ? 0 : compileCost(pattern);
  budget.spend(steps);
  const program = plain ?? compileProgram(pattern);
  const regex = program instanceof RegexSyntaxError ? program : new Regex(program);
  compiled.set(pattern, { regex, steps });
  return regex;
}

/** The text of a group (0 is the whole match); empty if it took no part. */
export function groupText(text: string, match: RegexMatch, group = 0): string {
  const start = match[2 * group] ?? -1;
  return start < 0 ? '' : text.slice(start, match[2 * group + 1]);
}

/** A pattern that matches exactly this text. */
export function quoteRegex(text: string): string {
  return text.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');
}

function unlimited(): Budget {
  return new Budget(Number.MAX_SAFE_INTEGER);
}
