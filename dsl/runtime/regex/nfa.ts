import type { Budget } from '../budget.js';
import { boundariesAt, Op, type Instruction, type Program } from './program.js';

type Slots = readonly number[];

/** A step pays for following these many instructions. */
const WORK_PER_STEP = 9;

/** Threads in order of preference. The lists are used again and again, so only the first `count` are live. */
class Threads {
  readonly instructions: Instruction[] = [];
  readonly slots: Slots[] = [];
  count = 0;
}

/** Finds where a program matches, by running all of its threads in step. */
export class Nfa {
  /** For each instruction, the last round in which a thread reached it. */
  private readonly reachedIn: Float64Array;
  private round = 0;
  private readonly noSlots: Slots;
  private readonly hasAssertions: boolean;
  /** For each ASCII character, 1 if a match could begin at it. */
  readonly openers: Uint8Array;
  private readonly lists = [new Threads(), new Threads()] as const;
  /** The branches that `follow` has yet to take. */
  private readonly untried: number[] = [];
  private readonly untriedSlots: Slots[] = [];
  /** What has been done, and not yet paid for. */
  private work = 0;

  constructor(private readonly program: Program) {
    this.reachedIn = new Float64Array(program.instructions.length);
    this.noSlots = new Array<number>(2 * program.groupCount + 2).fill(-1);
    this.hasAssertions = program.instructions.some(({ op }) => op === Op.Assert);
    this.openers = this.findOpeners();
  }

  /** What making one costs at most. */
  static stepsToMake({ instructions, groupCount }: Program): number {
    return 60 + instructions.length * 16 + groupCount ** 2;
  }

  /** The leftmost match that starts at or after `from`, as capture slots. */
  find(text: string, from: number, budget: Budget): number[] | undefined {
    const { anchored, start } = this.program;
    let match: number[] | undefined;
    let [threads, survivors] = this.lists;
    threads.count = this.work = 0;
    this.round++;
    for (let at = from; ;) {
      if (match === undefined && (at === 0 || !anchored)) {
        if (threads.count === 0) at = this.skipToOpener(text, at);
        if (this.openers[text.charCodeAt(at)] !== 0)
          this.follow(threads, start, this.withSlot(this.noSlots, 0, at), at, this.boundariesAt(text, at));
      } else if (threads.count === 0) {
        return match;
      }

      const code = text.codePointAt(at) ?? -1;
      const after = at + (code > 0xffff ? 2 : 1);
      const boundaries = this.boundariesAt(text, after);
      survivors.count = 0;
      this.round++;
      for (let index = 0; index < threads.count; index++) {
        const instruction = threads.instructions[index] as Instruction;
        const slots = threads.slots[index] as Slots;
        if (instruction.op === Op.Match) {
          // The threads after this one are less preferred, so they end here.
          match = this.withSlot(slots, 1, at);
          break;
        }
        if (code >= 0 && instruction.matchRune(code))
          this.follow(survivors, instruction.out, slots, after, boundaries);
      }
      this.work += 1 + threads.count;
      budget.spend(Math.floor(this.work / WORK_PER_STEP));
      this.work %= WORK_PER_STEP;
      if (code < 0) return match;
      const spent = threads;
      threads = survivors;
      survivors = spent;
      at = after;
    }
  }

  /** Adds the threads that a path leads to without consuming a character. */
  private follow(threads: Threads, first: number, given: Slots, at: number, boundaries: number): void {
    const { reachedIn, round, untried, untriedSlots } = this;
    let slots = given;
    for (let position: number | undefined = first; position !== undefined;) {
      const instruction: Instruction | undefined = this.program.instructions[position];
      const op = instruction === undefined || reachedIn[position] === round ? Op.Fail : instruction.op;
      reachedIn[position] = round;
      this.work++;
      if (instruction && (op === Op.Match || op >= Op.Character)) {
        threads.instructions[threads.count] = instruction;
        threads.slots[threads.count++] = slots;
      } else if (
        instruction &&
        op !== Op.Fail &&
        (op !== Op.Assert || (instruction.arg & ~boundaries) === 0)
      ) {
        if (op === Op.Capture) slots = this.withSlot(slots, instruction.arg, at);
        if (op <= Op.BranchToMatch) untriedSlots[untried.push(instruction.arg) - 1] = slots;
        position = instruction.out;
        continue;
      }
      position = untried.pop();
      if (position !== undefined) slots = untriedSlots[untried.length] ?? slots;
    }
  }

  private withSlot(slots: Slots, slot: number, at: number): number[] {
    this.work += 4 + slots.length;
    const copy = slots.slice();
    copy[slot] = at;
    return copy;
  }

  private findOpeners(): Uint8Array {
    const threads = new Threads();
    const everyBoundary = -1;
    this.round++;
    this.follow(threads, this.program.start, this.noSlots, 0, everyBoundary);
    return new Uint8Array(128).map((_, code) =>
      Number(threads.instructions.some((first) => first.op === Op.Match || first.matchRune(code))),
    );
  }

  private skipToOpener(text: string, from: number): number {
    let at = from;
    while (at < text.length && this.openers[text.charCodeAt(at)] === 0) at++;
    if (at > from) this.round++;
    this.work += (at - from) >> 1;
    return at;
  }

  private boundariesAt(text: string, at: number): number {
    return this.hasAssertions ? boundariesAt(text, at) : 0;
  }
}
