import { formatLocation, type SourceLocation } from '../diagnostics.js';
import { LimitExceeded } from './interrupts.js';

/** A step is roughly one loop iteration: up to 50 ns of work, or 16 bytes allocated. */
export const DEFAULT_STEP_LIMIT = 5_000_000;

/** Reading the clock costs about as much as ten steps, so it is read once per slice. */
const STEPS_PER_SLICE = 20_000;

/** What the results that a binding keeps between evaluations have cost. Together they may cost one budget. */
export interface Account {
  spent: number;
}

/** What `enter` has set aside. */
interface Outer {
  readonly notes: Map<unknown, unknown> | undefined;
  readonly epoch: number;
  readonly account: Account | undefined;
  /** The steps that were left, where the work went onto another account. */
  readonly left: number | undefined;
  /** The budget's `spent` less the account's, as the work began. */
  readonly uncommitted: number;
}

/** The steps ran out. The message says where, once generated code has added that on the way out. */
export class BudgetExhausted extends LimitExceeded {
  constructor(
    readonly steps: number,
    /** The innermost rule that was running, and the outermost. */
    readonly places: readonly string[] = [],
  ) {
    const where = places.length > 0 ? ` in ${places.join(', called from ')}` : '';
    const advice = 'make it loop over less, or raise --step-limit';
    super('steps', `the policy exceeded its budget of ${steps} steps${where}: ${advice}`);
  }
}

/** What generated code throws on, when an error leaves a rule. */
export function leaving(error: unknown, rule: string, location: SourceLocation): unknown {
  if (!(error instanceof BudgetExhausted)) return error;
  return new BudgetExhausted(error.steps, [
    ...error.places.slice(0, 1),
    `${rule} (${formatLocation(location)})`,
  ]);
}

let epochs = 0;

/**
 * Bounds the work of one evaluation. One instance serves a whole review: `reset` starts the next constraint.
 *
 * What an evaluation spends must not depend on those before it, or a verdict would. So a cache that outlives
 * evaluations either charges each one that uses an entry as if it had made it, or is filled on an `Account`.
 */
export class Budget {
  /** Tells this evaluation, or this work set apart within it, from all others. */
  epoch = 0;
  /** Steps left before the limits are next checked. Only `| 0` is stored here, or V8 would box it for good. */
  private slice = 0;
  private reserve = 0;
  private notes: Map<unknown, unknown> | undefined = undefined;
  private account: Account | undefined = undefined;
  private readonly outer: Outer[] = [];

  /** `deadline` is on the clock of `performance.now()`. */
  constructor(
    readonly limit: number = DEFAULT_STEP_LIMIT,
    readonly deadline: number = Infinity,
  ) {
    this.reset();
  }

  reset(): void {
    this.allow(this.limit);
    this.notes = undefined;
    this.epoch = ++epochs;
  }

  /** Call before the work or the allocation, not after. Throws `LimitExceeded`. */
  spend(steps: number): void {
    const left = this.slice - steps;
    if (left >= 0) this.slice = left | 0;
    else this.nextSlice(this.reserve + left);
  }

  get spent(): number {
    return this.limit - this.reserve - this.slice;
  }

  /** How many times work has been set apart within other work. */
  get depth(): number {
    return this.outer.length;
  }

  get isOnAccount(): boolean {
    return this.account !== undefined;
  }

  /** What this evaluation has noted under a key. A string is the key of a regular expression. */
  recall<T>(key: unknown): T | undefined {
    return this.notes?.get(key) as T | undefined;
  }

  note<T>(key: unknown, value: T): T {
    (this.notes ??= new Map()).set(key, value);
    return value;
  }

  /** Spends the first time that this evaluation needs what `key` stands for. */
  spendOnce(key: object, steps: number): void {
    if (this.recall(key) !== undefined) return;
    this.spend(steps);
    this.note(key, true);
  }

  /**
   * Sets the work up to `leave` apart: it has no notes, so it costs the same whatever came before.
   * With an account it is paid from there, and `commit` books it.
   */
  enter(account: Account | undefined = this.account): void {
    const moves = account !== undefined && account !== this.account;
    const left = moves ? this.reserve + this.slice : undefined;
    if (moves) this.allow(this.limit - account.spent);
    const uncommitted = this.spent - (account?.spent ?? 0);
    this.outer.push({ notes: this.notes, epoch: this.epoch, account: this.account, left, uncommitted });
    this.account = account;
    this.notes = undefined;
    this.epoch = ++epochs;
  }

  /** Work that fails is not booked: it is done again, and must then fail the same way. */
  commit(): void {
    if (this.account && this.limit !== Infinity) {
      this.account.spent = this.spent - (this.outer.at(-1)?.uncommitted ?? 0);
    }
  }

  leave(): void {
    const outer = this.outer.pop();
    if (outer === undefined) return;
    ({ notes: this.notes, epoch: this.epoch, account: this.account } = outer);
    if (outer.left === undefined) return;
    this.allow(outer.left);
    this.checkDeadline();
  }

  checkDeadline(): void {
    if (this.deadline !== Infinity && performance.now() > this.deadline) {
      throw new LimitExceeded('deadline', 'the review ran out of time');
    }
  }

  private allow(steps: number): void {
    this.slice = Math.max(-1, Math.min(steps, STEPS_PER_SLICE)) | 0;
    this.reserve = steps - this.slice;
  }

  /** Once a limit is passed, the slice stays below zero, so that all further spending fails too. */
  private nextSlice(left: number): void {
    this.slice = -1;
    this.reserve = left + 1;
    if (!(left >= 0)) throw new BudgetExhausted(this.limit);
    this.checkDeadline();
    this.allow(left);
  }
}
