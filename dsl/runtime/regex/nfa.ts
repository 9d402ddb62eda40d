import type { Budget } from '../budget.js';
import { boundariesBetween, Op, sideOf, type Instruction, type Program } from './program.js';

interface Thread {
  readonly instruction: Instruction;
  readonly slots: readonly number[];
}

/** Finds where a program matches, by running all of its threads in step, in order of preference. */
export class Nfa {
  /** For each instruction, the last round in which a thread reached it. */
  private readonly reachedIn: Float64Array;
  private round = 0;
  private readonly noSlots: readonly number[];
  /** For each ASCII character, 1 if a match could begin at it. */
  private openers: Uint8Array | undefined;

  constructor(private readonly program: Program) {
    this.reachedIn = new Float64Array(program.instructions.length);
    this.noSlots = new Array<number>(2 * program.groupCount + 2).fill(-1);
  }

  /** The leftmost match that starts at or after `from`, as capture slots. */
  find(text: string, from: number, budget: Budget): number[] | undefined {
    this.openers ??= this.findOpeners(budget);
    let match: number[] | undefined;
    let threads: Thread[] = [];
    this.round++;
    for (let at = from; ;) {
      if (match === undefined && (at === 0 || !this.program.anchored)) {
        if (threads.length === 0) at = this.skipToOpener(text, at, budget);
        const slots = this.withSlot(this.noSlots, 0, at, budget);
        this.follow(threads, { position: this.program.start, slots }, at, boundariesAt(text, at), budget);
      } else if (threads.length === 0) {
        return match;
      }

      const code = text.codePointAt(at) ?? -1;
      const after = at + (code > 0xffff ? 2 : 1);
      const boundaries = boundariesAt(text, after);
      const survivors: Thread[] = [];
      budget.spend(4 + threads.length);
      this.round++;
      for (const { instruction, slots } of threads) {
        if (instruction.op === Op.Match) {
          // The threads after this one are less preferred, so they end here.
          match = this.withSlot(slots, 1, at, budget);
          break;
        }
        if (code >= 0 && instruction.matchRune(code)) {
          this.follow(survivors, { position: instruction.out, slots }, after, boundaries, budget);
        }
      }
      if (code < 0) return match;
      threads = survivors;
      at = after;
    }
  }

  /** Adds the threads that a path leads to without consuming a character. */
  private follow(threads: Thread[], first: Path, at: number, boundaries: number, budget: Budget): void {
    const untried = [first];
    for (let path = untried.pop(); path !== undefined; path = untried.pop()) {
      let { position, slots } = path;
      while (this.reachedIn[position] !== this.round) {
        budget.spend(2);
        this.reachedIn[position] = this.round;
        const instruction = this.program.instructions[position];
        if (instruction === undefined || instruction.op === Op.Fail) break;
        const { op, arg } = instruction;
        if (op === Op.Match || op >= Op.Character) {
          threads.push({ instruction, slots });
          break;
        }
        if (op === Op.Assert && (arg & ~boundaries) !== 0) break;
        if (op === Op.Capture) slots = this.withSlot(slots, arg, at, budget);
        if (op <= Op.BranchToMatch) untried.push({ position: arg, slots });
        position = instruction.out;
      }
    }
  }

  private withSlot(slots: readonly number[], slot: number, at: number, budget: Budget): number[] {
    budget.spend(2 + (slots.length >> 3));
    const copy = slots.slice();
    copy[slot] = at;
    return copy;
  }

  private findOpeners(budget: Budget): Uint8Array {
    const threads: Thread[] = [];
    const everyBoundary = -1;
    this.round++;
    this.follow(threads, { position: this.program.start, slots: this.noSlots }, 0, everyBoundary, budget);
    budget.spend(threads.length * 64);
    return new Uint8Array(128).map((_, code) =>
      Number(threads.some(({ instruction }) => instruction.op === Op.Match || instruction.matchRune(code))),
    );
  }

  private skipToOpener(text: string, from: number, budget: Budget): number {
    let at = from;
    while (at < text.length && this.openers?.[text.charCodeAt(at)] === 0) at++;
    if (at > from) this.round++;
    budget.spend((at - from) >> 3);
    return at;
  }
}

interface Path {
  readonly position: number;
  readonly slots: readonly number[];
}

function boundariesAt(text: string, at: number): number {
  const before = at > 0 && at <= text.length ? text.charCodeAt(at - 1) : -1;
  return boundariesBetween(sideOf(before), sideOf(at < text.length ? text.charCodeAt(at) : -1));
}
