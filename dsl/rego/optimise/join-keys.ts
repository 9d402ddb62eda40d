// Finds what a body requires an inventory entry to have in common with the rest of the evaluation.
import { copyBody } from '../ir/copy.js';
import {
  type Body,
  type Local,
  local,
  type Operand,
  type Routine,
  type Statement,
  Variance,
} from '../ir/ir.js';
import { definedBy, freeLocals, operationOf } from '../ir/walk.js';
import { type Slice, slice, withGuards } from './slices.js';
import type { Variances } from './variance.js';

/** Two values that must be equal: one computed from the entry alone, and one without it. */
interface Pair {
  readonly ofEntry: Operand;
  readonly probe: Operand;
}

export interface JoinKeys {
  /** Has the entry for its only input, besides the frame. */
  readonly ofEntry: Slice;
  readonly probe: Slice;
}

type Equality = readonly [Operand, Operand];

const MAX_EQUALITIES = 16;
const MAX_EXPANSIONS = 8;

/** The statements of a routine with only one body, as they would run at a call. Its yield comes last. */
export function expand(routine: Routine, args: readonly Operand[]): Body | undefined {
  const [only, other] = routine.definitions.flat();
  if (only === undefined || other !== undefined || routine.fallback) return undefined;
  const inputs = [routine.frame, ...routine.parameters];
  return copyBody(only, new Map(inputs.map((input, index) => [input, args[index] ?? input])));
}

export class JoinAnalysis {
  /** All that must hold for an entry, with the bodies of simple functions spelt out. */
  private readonly conditions: Statement[] = [];
  private readonly fromEntry: Set<Operand>;
  private readonly equalities: Equality[] = [];
  /** Equalities with some item or key of a collection, which may be large. */
  private readonly memberships: Equality[] = [];
  private expansions = 0;

  /** `before` are the statements that may define what the conditions read from outside. */
  constructor(
    private readonly entry: Local,
    private readonly frame: Local,
    private readonly before: readonly Statement[],
    private readonly variances: Variances,
  ) {
    this.fromEntry = new Set([entry]);
  }

  /** `unpack` compares the entry's place with the keys of the walk, which alone is no reason for an index. */
  keys(unpack: Body, rest: Body): JoinKeys | undefined {
    this.require(unpack);
    const ofPlace = this.usable(this.equalities.splice(0));
    this.require(rest);
    const direct = this.usable(this.equalities);
    const pairs = direct.length > 0 ? direct : this.usable(this.memberships).slice(0, 1);
    const keys = pairs.length > 0 ? this.keysOf([...ofPlace, ...pairs]) : undefined;
    const mayGuard = (statement: Statement): boolean =>
      !this.readsEntry(statement) && this.variances.isQuiet([statement]);
    return keys && { ...keys, probe: withGuards(keys.probe, this.conditions, mayGuard) };
  }

  private readsEntry(statement: Statement): boolean {
    return [...freeLocals([statement])].some((input) => this.fromEntry.has(input));
  }

  private require(statements: readonly Statement[]): void {
    for (const statement of statements) {
      if (statement.kind === 'yield') continue;
      this.conditions.push(statement);
      if (!this.readsEntry(statement)) continue;
      for (const defined of definedBy(statement)) this.fromEntry.add(defined);
      this.noteImplications(statement);
    }
  }

  /** Each loop multiplies the number of keys, so only one of the pairs may have any. */
  private usable(equalities: readonly Equality[]): Pair[] {
    const pairs: Pair[] = [];
    let hasLoop = false;
    for (const equality of equalities.slice(0, MAX_EQUALITIES)) {
      const pair = this.orient(equality);
      const alone = pair && this.keysOf([pair]);
      if (!pair || !alone) continue;
      const loops = [...alone.ofEntry.statements, ...alone.probe.statements].some(
        ({ kind }) => kind === 'scan',
      );
      if (!(loops && hasLoop)) pairs.push(pair);
      hasLoop ||= loops;
    }
    return pairs;
  }

  private noteImplications(statement: Statement): void {
    const operation = operationOf(statement);
    const { span } = statement;
    const anyOf = (collection: Operand): { key: Local; value: Local } => {
      const scan = { key: local('key'), value: local('item') };
      this.require([{ kind: 'scan', ...scan, collection, span }]);
      return scan;
    };
    const [first, second, third] = operation?.args ?? [];
    if (
      operation?.kind === 'call' &&
      operation.routine.parameters.length > 0 &&
      this.expansions++ < MAX_EXPANSIONS
    ) {
      this.require(expand(operation.routine, operation.args) ?? []);
    } else if (operation?.kind === 'get' && first && second && this.fromEntry.has(second)) {
      this.memberships.push([second, anyOf(first).key]);
    } else if (operation?.kind === 'builtin' && statement.kind === 'check' && second && third) {
      if (operation.builtin.name === 'equal') this.equalities.push([second, third]);
      if (operation.builtin.name === 'internal.member_2') this.memberships.push([second, anyOf(third).value]);
    }
  }

  private orient([left, right]: Equality): Pair | undefined {
    const [ofEntry, probe] = this.fromEntry.has(left) ? [left, right] : [right, left];
    return probe.kind === 'local' && !this.fromEntry.has(probe) ? { ofEntry, probe } : undefined;
  }

  private keysOf(pairs: readonly Pair[]): JoinKeys | undefined {
    const ofEntry = slice(
      [...this.before, ...this.conditions],
      pairs.map((pair) => pair.ofEntry),
    );
    const probe = slice(
      this.conditions,
      pairs.map((pair) => pair.probe),
    );
    const isSelfContained =
      ofEntry.inputs.every((input) => input === this.entry || input === this.frame) &&
      ofEntry.statements.every(
        (statement) => statement.kind !== 'scan' || this.fromEntry.has(statement.value),
      ) &&
      this.variances.ofStatements([ofEntry.statements]) <= Variance.perBinding;
    // The probe runs earlier than it is written, and even where no entry would get that far.
    return isSelfContained && this.variances.isQuiet(probe.statements) ? { ofEntry, probe } : undefined;
  }
}
