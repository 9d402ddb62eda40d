import type { Arrivals } from './arrivals.js';
import { FairShares, type Share } from './fair-shares.js';

/** A group ends after about this long, since none of its answers leaves before it does. */
const GROUP_MS = 5;
const MAX_GROUP = 32;

/** A request that waits for its review. Times are on the clock of `performance.now()`. */
export interface Ticket {
  readonly kind: string;
  readonly namespace: string;
  readonly bytes: number;
  /** It is shed if it has not started by then, so that the queue empties. */
  readonly startBy: number;
  readonly deadline: number;
  /** Brief work that the review needs. It may be done ahead, together with that of the others who wait. */
  readonly prepare?: () => unknown;
}

interface Waiter {
  readonly ticket: Ticket;
  readonly bytes: number;
  readonly start: (deadline: number | undefined) => void;
}

/**
 * Decides which review runs next, and which are shed. Reviews run in groups, one group in each turn of the event
 * loop, and a group's answers leave together: under load, code that stays in the processor's caches nearly halves
 * the time of a request. Nothing waits for a group to fill.
 */
export class ReviewQueue {
  private readonly shares = new FairShares<Waiter>();
  private isScheduled = false;
  private group: { readonly started: number; readonly answers: (() => void)[]; size: number } | undefined;
  /** The earliest deadline of those who waited when the group began. */
  private mustYieldBy = Infinity;

  /** One kind may fill `kindBytes` of the queue, so that there is room for the others. */
  constructor(
    private readonly arrivals: Arrivals,
    private readonly kindBytes: number,
  ) {}

  /**
   * Resolves when the review may start, with its deadline, or with undefined if it is shed. The deadline is earlier
   * than the ticket's where another request must be answered before.
   */
  turn(ticket: Ticket): Promise<number | undefined> {
    const { kind, namespace, bytes } = ticket;
    if (this.shares.bytesOf(kind) > this.kindBytes) return Promise.resolve(undefined);
    return new Promise((start) => {
      this.shares.add(kind, namespace, { ticket, bytes, start });
      this.schedule();
    });
  }

  /** Await this between a review and its answer. */
  groupEnd(): Promise<void> | undefined {
    const { group } = this;
    return group && new Promise((resolve) => group.answers.push(resolve));
  }

  private schedule(): void {
    if (this.isScheduled || this.shares.count === 0) return;
    this.isScheduled = true;
    setImmediate(() => {
      const now = performance.now();
      if (!this.arrivals.needTime(now) && !this.shedLate(now)) return this.runNext(now);
      this.isScheduled = false;
      this.schedule();
    });
  }

  /** True if any was shed. Those are answered before another review can hold them up. */
  private shedLate(now: number): boolean {
    const { count } = this.shares;
    this.mustYieldBy = Infinity;
    this.shares.removeWhere(({ ticket, start }, { lastMs }) => {
      const isLate = now > ticket.startBy || now + lastMs > ticket.deadline;
      if (isLate) start(undefined);
      else this.mustYieldBy = Math.min(this.mustYieldBy, ticket.deadline);
      if (!isLate && count <= MAX_GROUP) ticket.prepare?.();
      return isLate;
    });
    return this.shares.count < count;
  }

  private runNext(now: number): void {
    const group = (this.group ??= { started: now, answers: [], size: 0 });
    const share = this.shares.next();
    const hasRoom = share && group.size < MAX_GROUP && now - group.started + share.lastMs < GROUP_MS;
    if (share && (hasRoom || group.size === 0)) {
      group.size++;
      return this.run(share, now);
    }
    this.group = undefined;
    this.arrivals.wereHeldUp(group.started, now);
    for (const answer of group.answers) answer();
    this.isScheduled = false;
    this.schedule();
  }

  private run(share: Share<Waiter>, started: number): void {
    const waiter = this.shares.take(share);
    waiter?.start(Math.min(waiter.ticket.deadline, this.mustYieldBy));
    // A tick that a microtask queues runs after all microtasks: once the review has done all that it can without I/O.
    void Promise.resolve().then(() =>
      process.nextTick(() => {
        const now = performance.now();
        this.shares.charge(share, now - started);
        this.runNext(now);
      }),
    );
  }
}
