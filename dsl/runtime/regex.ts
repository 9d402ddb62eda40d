// Regular expressions with RE2's syntax and Go's behaviour, in time linear in the text.
//
// re2js parses and compiles them. The program runs on two machines of our own, because a match must spend from
// the budget as it goes: charging the worst case up front (program × text) would refuse honest scans of large
// objects, which cost a hundredth of that.
import { LRUCache } from 'lru-cache';
import { Budget } from './budget.js';
import { compileCost } from './regex/compile-cost.js';
import { Dfa } from './regex/dfa.js';
import { Nfa } from './regex/nfa.js';
import { compileProgram, RegexSyntaxError, type Program } from './regex/program.js';
import { skipCodePoints } from './utf8.js';

export { RegexSyntaxError };

/** Start and end of the whole match, then of each group; -1 for a group that took no part. */
export type RegexMatch = readonly number[];

export class Regex {
  private readonly dfa: Dfa;
  private nfa: Nfa | undefined;

  constructor(private readonly program: Program) {
    this.dfa = new Dfa(program);
  }

  get groupCount(): number {
    return this.program.groupCount;
  }

  /** The numbers of the groups that have each name. */
  get groupNames(): ReadonlyMap<string, readonly number[]> {
    return this.program.groupNames;
  }

  /** Whether it matches anywhere in the text. Leave out the budget only outside a policy's evaluation. */
  test(text: string, budget: Budget = unlimited()): boolean {
    return this.dfa.test(text, budget);
  }

  /** Up to `limit` matches that do not overlap, or all where it is negative, as Go's `FindAll` picks them. */
  findAll(text: string, limit: number, budget: Budget = unlimited()): RegexMatch[] {
    const matches: RegexMatch[] = [];
    if (!this.test(text, budget)) return matches;
    this.nfa ??= new Nfa(this.program);
    let previousEnd = -1;
    for (let from = 0; from <= text.length && matches.length !== limit;) {
      budget.spend(12);
      const match = this.nfa.find(text, from, budget);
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

/** Sized by the cost of compiling, which follows the memory that a program takes: a byte or two for each step. */
const compiled = new LRUCache<string, Regex | RegexSyntaxError>({ max: 1000, maxSize: 20_000_000 });

/** Throws `RegexSyntaxError`. A pattern that was used lately is not compiled, or paid for, again. */
export function compileRegex(pattern: string, budget: Budget = new Budget()): Regex {
  const regex = tryCompileRegex(pattern, budget);
  if (regex instanceof RegexSyntaxError) throw regex;
  return regex;
}

/** As `compileRegex`, but returns the error. */
export function tryCompileRegex(pattern: string, budget: Budget = new Budget()): Regex | RegexSyntaxError {
  budget.spend(3 + (pattern.length >> 4));
  let regex = compiled.get(pattern);
  if (regex === undefined) {
    const cost = compileCost(pattern);
    budget.spend(cost);
    const program = compileProgram(pattern);
    regex = program instanceof RegexSyntaxError ? program : new Regex(program);
    compiled.set(pattern, regex, { size: cost });
  }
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
