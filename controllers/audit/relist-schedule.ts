/** Why objects that have not changed must be reviewed again. */
export type Cause = 'interval' | 'policy' | 'namespace' | 'inventory';

interface Allowance {
  /** How long to wait for more of the same. */
  readonly gatherMs: number;
  /** How many lists may follow each other without a rest. */
  readonly burst: number;
  /** After those, the least time from one list to the next. */
  readonly periodMs: number;
  /** And the same as a multiple of how long a list takes. */
  readonly periodInLists: number;
}

/** People wait for the effect of a policy. Nobody waits on the inventory, which may never be still. */
const ALLOWANCES: Record<Cause, Allowance> = {
  interval: { gatherMs: 0, burst: 1, periodMs: 0, periodInLists: 0 },
  policy: { gatherMs: 100, burst: 8, periodMs: 2000, periodInLists: 2 },
  namespace: { gatherMs: 100, burst: 5, periodMs: 4000, periodInLists: 5 },
  inventory: { gatherMs: 300, burst: 3, periodMs: 5000, periodInLists: 10 },
};

/** Paces the lists of one kind: a lone change is followed at once, and steady churn at a small share of the time. */
export class RelistSchedule {
  /** For each cause, when it will have rested for all its lists so far, and the length of one rest. */
  readonly #debts = new Map<Cause, { clearedAt: number; periodMs: number }>();

  delayFor(cause: Cause, now: number): number {
    const { gatherMs, burst } = ALLOWANCES[cause];
    const debt = this.#debts.get(cause);
    return Math.max(gatherMs, debt ? debt.clearedAt - (burst - 1) * debt.periodMs - now : 0);
  }

  record(cause: Cause, start: number, end: number): void {
    const allowance = ALLOWANCES[cause];
    const periodMs = Math.max(allowance.periodMs, allowance.periodInLists * (end - start));
    const clearedAt = Math.max(start, this.#debts.get(cause)?.clearedAt ?? 0) + periodMs;
    this.#debts.set(cause, { clearedAt, periodMs });
  }
}
