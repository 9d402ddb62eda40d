/** A group should take about this long, since none of its answers leaves before all are ready. */
const GROUP_MS = 5;
const MAX_GROUP = 32;
/** The bodies of a group are all in memory at once, parsed. */
const MAX_GROUP_BYTES = 256 * 1024;

interface Waiter {
  readonly bytes: number;
  readonly start: () => void;
}

/**
 * Starts reviews in groups, one group in each turn of the event loop. A group is parsed, then judged, then answered,
 * so each stage finds its code in the processor's caches: under load that nearly halves the time of a request.
 * Nothing waits for a group to fill.
 */
export class ReviewQueue {
  private readonly waiting: Waiter[] = [];
  private groupSize = MAX_GROUP;
  private isScheduled = false;

  /** Resolves when a body of this size may be reviewed. */
  turn(bytes: number): Promise<void> {
    return new Promise((start) => {
      this.waiting.push({ bytes, start });
      this.schedule();
    });
  }

  private schedule(): void {
    if (this.isScheduled || this.waiting.length === 0) return;
    this.isScheduled = true;
    let group: Waiter[];
    let started: number;
    setImmediate(() => {
      started = performance.now();
      group = this.takeGroup();
      for (const { start } of group) start();
    });
    // Runs once the group has done all that it can without I/O.
    setImmediate(() => {
      const eachMs = (performance.now() - started) / group.length;
      this.groupSize = Math.max(1, Math.min(Math.floor(GROUP_MS / eachMs), MAX_GROUP));
      this.isScheduled = false;
      this.schedule();
    });
  }

  private takeGroup(): Waiter[] {
    let count = 0;
    let bytes = 0;
    for (const waiter of this.waiting) {
      bytes += waiter.bytes;
      if (count === this.groupSize || (count > 0 && bytes > MAX_GROUP_BYTES)) break;
      count++;
    }
    return this.waiting.splice(0, count);
  }
}
