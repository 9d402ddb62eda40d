import type { Budget } from '../budget.js';
import { boundariesBetween, Op, Side, sideOf, type Program } from './program.js';

/** A state's row in the table has a cell for each ASCII character, and one for the end of the text. */
const END = 128;
const ROW = 129;

/** What a cell holds, other than the next state's number. */
const UNKNOWN = 0;
const MATCHED = -1;
const FAILED = -2;

const START = 1;

/** Past these many bytes (roughly) the states are dropped, and made again as they are needed. */
const MAX_MEMORY_OF_ONE = 2 << 20;
const MAX_MEMORY_OF_ALL = 16 << 20;

interface State {
  /** Where the live threads stand, before any instruction that consumes nothing is followed. */
  readonly threads: readonly number[];
  readonly before: number;
}

/**
 * Decides whether a program matches, with one table look-up per character. A state is worked out, and paid for,
 * when the text first leads to it.
 */
export class Dfa {
  private static readonly grown = new Set<Dfa>();
  private static memoryOfAll = 0;

  private table = new Int16Array(0);
  private states: State[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly beyondAscii = new Map<number, number>();
  private memory = 0;

  constructor(private readonly program: Program) {
    this.clear();
  }

  test(text: string, budget: Budget): boolean {
    budget.spend(1 + (text.length >> 3));
    let state = START;
    let { table } = this;
    for (let at = 0; at < text.length; at++) {
      let code = text.charCodeAt(at);
      let next: number;
      if (code < END) {
        next = table[state * ROW + code] ?? UNKNOWN;
      } else {
        budget.spend(1);
        code = text.codePointAt(at) ?? code;
        if (code > 0xffff) at++;
        next = this.beyondAscii.get(wideCell(state, code)) ?? UNKNOWN;
      }
      if (next === UNKNOWN) {
        next = this.learn(state, code, budget);
        table = this.table;
      }
      if (next < 0) return next === MATCHED;
      state = next;
    }
    return (table[state * ROW + END] || this.learn(state, -1, budget)) === MATCHED;
  }

  /** Fills in the cell for a character, or for the end of the text if `code` is -1. */
  private learn(number: number, code: number, budget: Budget): number {
    const state = this.states[number];
    if (state === undefined) throw new RangeError(`the regex has no state ${number}`);
    const threads = this.advance(state, code, budget);
    const from = this.makeRoom() ? this.numberOf(state) : number;

    let next: number;
    if (threads === undefined) next = MATCHED;
    else if (code < 0 || (threads.length === 0 && this.program.anchored)) next = FAILED;
    else next = this.numberOf({ threads, before: sideOf(code) });

    if (code < END) {
      this.table[from * ROW + (code < 0 ? END : code)] = next;
    } else {
      this.beyondAscii.set(wideCell(from, code), next);
      this.grow(32);
    }
    return next;
  }

  /** The threads after one more character, or undefined if one has matched before it. */
  private advance(state: State, code: number, budget: Budget): number[] | undefined {
    const { instructions, start } = this.program;
    const boundaries = boundariesBetween(state.before, sideOf(code));
    const reached = new Set(state.threads).add(start);
    const next = new Set<number>();
    budget.spend(60);
    for (const position of reached) {
      budget.spend(10);
      const instruction = instructions[position];
      if (instruction === undefined || instruction.op === Op.Fail) continue;
      const { op, out, arg } = instruction;
      if (op === Op.Match) return undefined;
      if (op >= Op.Character) {
        if (code >= 0 && instruction.matchRune(code)) next.add(out);
      } else if (op !== Op.Assert || (arg & ~boundaries) === 0) {
        reached.add(out);
        if (op <= Op.BranchToMatch) reached.add(arg);
      }
    }
    return [...next].sort((left, right) => left - right);
  }

  private numberOf(state: State): number {
    const key = `${state.before}:${state.threads.join()}`;
    let number = this.numbers.get(key);
    if (number !== undefined) return number;
    number = Math.max(this.states.length, START);
    this.states[number] = state;
    this.numbers.set(key, number);
    if (number !== START) this.grow(4 * ROW + 12 * state.threads.length);
    if ((number + 1) * ROW > this.table.length) {
      const table = new Int16Array(2 * (number + 1) * ROW);
      table.set(this.table);
      this.table = table;
    }
    return number;
  }

  private grow(bytes: number): void {
    this.memory += bytes;
    Dfa.memoryOfAll += bytes;
    Dfa.grown.add(this);
  }

  /** Returns whether this one's states were dropped. */
  private makeRoom(): boolean {
    const areAllFull = Dfa.memoryOfAll > MAX_MEMORY_OF_ALL;
    if (!areAllFull && this.memory <= MAX_MEMORY_OF_ONE) return false;
    if (areAllFull) for (const dfa of Dfa.grown) dfa.clear();
    this.clear();
    return true;
  }

  private clear(): void {
    Dfa.grown.delete(this);
    Dfa.memoryOfAll -= this.memory;
    this.table = new Int16Array(0);
    this.states = [];
    this.numbers.clear();
    this.beyondAscii.clear();
    this.memory = 0;
    this.numberOf({ threads: [], before: Side.Edge });
  }
}

function wideCell(state: number, codePoint: number): number {
  return state * 0x110000 + codePoint;
}
