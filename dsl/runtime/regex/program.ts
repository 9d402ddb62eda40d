// A pattern as re2js compiles it: the one place that knows the library's instruction format.
import type * as Re2 from 're2js';
import { lazyPackage } from '../lazy.js';

const re2js = lazyPackage<typeof Re2>('re2js');

/** The message is Go's, such as ``error parsing regexp: missing closing ): `(a` ``. */
export class RegexSyntaxError extends Error {}

export const Op = {
  /** Go on at `out`, or failing that at `arg`. */
  Branch: 1,
  BranchToMatch: 2,
  /** Note the position in slot `arg`. */
  Capture: 3,
  /** Go on where all the `Boundary` bits in `arg` hold. */
  Assert: 4,
  Fail: 5,
  Match: 6,
  Skip: 7,
  /** This and all higher codes consume one character. */
  Character: 8,
} as const;

export interface Instruction {
  readonly op: number;
  readonly out: number;
  readonly arg: number;
  /** One character, or the ends of ranges. With one, an odd `arg` ignores case. */
  readonly runes: readonly number[];
  matchRune(codePoint: number): boolean;
}

export interface Program {
  readonly instructions: readonly Instruction[];
  readonly start: number;
  /** Whether a match can only begin where the text does. */
  readonly anchored: boolean;
  /** Text that every match contains, where some is known. */
  readonly required?: string | undefined;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, readonly number[]>;
}

export const Boundary = {
  LineStart: 1,
  LineEnd: 2,
  TextStart: 4,
  TextEnd: 8,
  Word: 16,
  NotWord: 32,
} as const;

/** All that assertions can tell about the character on one side of a position. */
export const Side = { Edge: 0, Newline: 1, Word: 2, Other: 3 } as const;

/** `code` is -1 beyond the text. */
export function sideOf(code: number): number {
  if (code < 0) return Side.Edge;
  if (code === 0x0a) return Side.Newline;
  const letter = code | 0x20;
  const isWord = (letter >= 0x61 && letter <= 0x7a) || (code >= 0x30 && code <= 0x39) || code === 0x5f;
  return isWord ? Side.Word : Side.Other;
}

/** The assertions that hold between two sides. */
export function boundariesBetween(before: number, after: number): number {
  let bits: number = (before === Side.Word) === (after === Side.Word) ? Boundary.NotWord : Boundary.Word;
  if (before === Side.Edge) bits |= Boundary.TextStart | Boundary.LineStart;
  if (before === Side.Newline) bits |= Boundary.LineStart;
  if (after === Side.Edge) bits |= Boundary.TextEnd | Boundary.LineEnd;
  if (after === Side.Newline) bits |= Boundary.LineEnd;
  return bits;
}

/** The assertions that hold at a place in a text. */
export function boundariesAt(text: string, at: number): number {
  const before = at > 0 && at <= text.length ? text.charCodeAt(at - 1) : -1;
  return boundariesBetween(sideOf(before), sideOf(at < text.length ? text.charCodeAt(at) : -1));
}

/** The ASCII text that every match begins with. */
export function prefixOf({ instructions, start }: Program): string {
  let prefix = '';
  for (let next = instructions[start]; next !== undefined; next = instructions[next.out]) {
    if (next.op === Op.Skip || next.op === Op.Capture) continue;
    const [code = 128, other] = next.op >= Op.Character && next.arg % 2 === 0 ? next.runes : [];
    if (code >= 128 || other !== undefined) break;
    prefix += String.fromCharCode(code);
  }
  return prefix;
}

export function compileProgram(pattern: string): Program | RegexSyntaxError {
  try {
    const regex = compileWithRepeatedNames(pattern);
    const program = regex.re2().prog as { inst: Instruction[]; start: number; startCond(): number };
    return {
      instructions: program.inst,
      start: program.start,
      anchored: (program.startCond() & Boundary.TextStart) !== 0,
      groupCount: regex.groupCount(),
      groupNames: groupsByName(regex),
    };
  } catch (error) {
    if (error instanceof re2js().RE2JSException) return new RegexSyntaxError(error.message);
    throw error;
  }
}

const GROUP_NAME = /\\[^]|(\(\?P?<)(\w+)>/g;
const REPEAT_SUFFIX = /__repeat\d+$/;

/** Go lets several groups have one name and re2js does not, so they are told apart by a suffix. */
function compileWithRepeatedNames(pattern: string): Re2.RE2JS {
  const { RE2JS, RE2JSSyntaxException } = re2js();
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException && error.getDescription().startsWith('duplicate')))
      throw error;
  }
  return RE2JS.compile(
    pattern.replace(GROUP_NAME, (found, opening: string | undefined, name: string, at: number) =>
      opening === undefined ? found : `${opening}${name}__repeat${at}>`,
    ),
  );
}

function groupsByName(regex: Re2.RE2JS): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const [written, group] of Object.entries(regex.namedGroups())) {
    const name = written.replace(REPEAT_SUFFIX, '');
    groups.set(name, [...(groups.get(name) ?? []), group]);
  }
  return groups;
}
