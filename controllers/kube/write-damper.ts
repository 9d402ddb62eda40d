import { LRUCache } from 'lru-cache';

const WINDOW_MS = 10_000;
const WRITES_PER_WINDOW = 20;
const MAX_TRACKED = 10_000;

/** Two controllers that undo each other's writes would go on as fast as the API server lets them. This slows ours. */
export class WriteDamper {
  readonly #windows = new LRUCache<string, { endsAt: number; writes: number }>({ max: MAX_TRACKED });

  /** Gives 0 and counts a write, or else how long the write must wait. */
  take(key: string, now = performance.now()): number {
    let window = this.#windows.get(key);
    if (!window || window.endsAt <= now)
      this.#windows.set(key, (window = { endsAt: now + WINDOW_MS, writes: 0 }));
    return ++window.writes > WRITES_PER_WINDOW ? window.endsAt - now : 0;
  }
}
