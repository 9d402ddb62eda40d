import type { Budget } from '../budget.js';
import { boundariesAt, Op, type Program } from './program.js';

/** The most pairs of an instruction and a place in the text that are kept track of. */
const MAX_PAIRS = 1 << 16;
/** Each match clears the pairs again, which must not add up over a text with many. */
const MAX_LENGTH = 512;
/** A step pays for following these many instructions, or for clearing these many words. */
const WORK_PER_STEP = 9;
const WORDS_PER_STEP = 256;

/** One search runs at a time, so all share these. */
const tried = new Int32Array(MAX_PAIRS / 32);
const stack: number[] = [];

/**
 * Finds where a program matches in a short text, several times quicker than `Nfa`, by trying one path after another.
 * No instruction is tried twice at one place, which keeps the time linear.
 */
export class Backtracker {
  /** Three numbers for each instruction: `op`, `out` and `arg`. */
  private readonly code: Int32Array;

  /** `openers` has 1 for each ASCII character at which a match could begin. */
  constructor(
    private readonly program: Program,
    private readonly openers: Uint8Array,
  ) {
    this.code = Int32Array.from(program.instructions.flatMap(({ op, out, arg }) => [op, out, arg]));
  }

  static canSearch({ instructions }: Program, length: number): boolean {
    return length <= MAX_LENGTH && instructions.length * (length + 1) <= MAX_PAIRS;
  }

  /** The leftmost match that starts at or after `from`, as capture slots. */
  find(text: string, from: number, budget: Budget): number[] | undefined {
    const { openers } = this;
    const { instructions, anchored, groupCount } = this.program;
    const words = ((instructions.length * (text.length - from + 1)) >> 5) + 1;
    budget.spend(Math.floor(words / WORDS_PER_STEP) + (groupCount >> 2));
    tried.fill(0, 0, words);
    const slots: number[] = [];
    while (slots.length < 2 * groupCount + 2) slots.push(-1);
    for (let at = from; at <= (anchored ? 0 : text.length);) {
      const first = at < text.length ? (text.codePointAt(at) as number) : -1;
      if (first < 0 || first >= openers.length || openers[first] !== 0) {
        slots[0] = at;
        if (this.matchesAt(text, from, slots, budget)) return slots;
      }
      at += first > 0xffff ? 2 : 1;
    }
    return undefined;
  }

  /** Whether a match starts at `slots[0]`. It fills in the other slots, or leaves them as they were. */
  private matchesAt(text: string, from: number, slots: number[], budget: Budget): boolean {
    const { code } = this;
    const { instructions, start } = this.program;
    let position = start;
    let at = slots[0] as number;
    let top = 0;
    budget.spend(1);
    for (let work = 1; ; work++) {
      if (work % WORK_PER_STEP === 0) budget.spend(1);
      const pair = (at - from) * instructions.length + position;
      const word = tried[pair >> 5] as number;
      tried[pair >> 5] = word | (1 << pair);
      const op = word & (1 << pair) ? Op.Fail : (code[3 * position] as number);
      const arg = code[3 * position + 2] as number;
      let goesOn = op !== Op.Fail;
      if (op >= Op.Character) {
        const character = at < text.length ? (text.codePointAt(at) as number) : -1;
        goesOn = character >= 0 && instructions[position]?.matchRune(character) === true;
        at += character > 0xffff ? 2 : 1;
      } else if (op === Op.Branch || op === Op.BranchToMatch) {
        stack[top++] = arg;
        stack[top++] = at;
      } else if (op === Op.Capture) {
        // A negative position stands for a slot, which gets its value back if this path fails.
        stack[top++] = ~arg;
        stack[top++] = slots[arg] as number;
        slots[arg] = at;
      } else if (op === Op.Assert) {
        goesOn = (arg & ~boundariesAt(text, at)) === 0;
      } else if (op === Op.Match) {
        slots[1] = at;
        return true;
      }
      position = goesOn ? (code[3 * position + 1] as number) : -1;
      while (position < 0) {
        if (top === 0) return false;
        at = stack[--top] as number;
        position = stack[--top] as number;
        if (position < 0) slots[~position] = at;
      }
    }
  }
}
