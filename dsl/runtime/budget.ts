import { LimitExceeded } from './interrupts.js';

/** A step is roughly one loop iteration, one value visited, or 16 bytes scanned or allocated. */
export const DEFAULT_STEP_LIMIT = 5_000_000;

/** Reading the clock costs about as much as ten steps, so it is read once per slice. */
const STEPS_PER_SLICE = 20_000;

/** Bounds the work of one evaluation. One instance serves a whole review: `reset` starts the next constraint. */
export class Budget {
  /** Steps left before the limits are next checked. */
  private slice = 0;
  private reserve = 0;

  /** `deadline` is on the clock of `performance.now()`. */
  constructor(
    readonly limit: number = DEFAULT_STEP_LIMIT,
    readonly deadline: number = Infinity,
  ) {
    this.reset();
  }

  reset(): void {
    this.slice = Math.min(this.limit, STEPS_PER_SLICE);
    this.reserve = this.limit - this.slice;
  }

  /** Call before the work or the allocation, not after. Throws `LimitExceeded`. */
  spend(steps: number): void {
    if (!((this.slice -= steps) >= 0)) this.nextSlice();
  }

  get spent(): number {
    return this.limit - this.reserve - this.slice;
  }

  checkDeadline(): void {
    if (this.deadline !== Infinity && performance.now() > this.deadline) {
      throw new LimitExceeded('deadline', 'the review ran out of time');
    }
  }

  private nextSlice(): void {
    const left = this.reserve + this.slice;
    if (!(left >= 0))
      throw new LimitExceeded('steps', `the policy exceeded its budget of ${this.limit} steps`);
    this.checkDeadline();
    this.slice = Math.min(left, STEPS_PER_SLICE);
    this.reserve = left - this.slice;
  }
}
