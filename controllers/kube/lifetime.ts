import { setMaxListeners } from 'node:events';

/** A controller that also aborts with its parent. Unlike `AbortSignal.any`, it leaves nothing behind on the parent. */
export function childController(parent: AbortSignal | undefined): AbortController {
  const child = new AbortController();
  setMaxListeners(0, child.signal);
  if (parent?.aborted) {
    child.abort(parent.reason);
  } else if (parent) {
    const follow = (): void => child.abort(parent.reason);
    setMaxListeners(0, parent);
    parent.addEventListener('abort', follow, { once: true });
    child.signal.addEventListener('abort', () => parent.removeEventListener('abort', follow), { once: true });
  }
  return child;
}

/** Listeners to one kind of change. */
export class Listeners<Arguments extends unknown[] = []> {
  readonly #listeners = new Set<(...args: Arguments) => void>();

  add(listener: (...args: Arguments) => void, until?: AbortSignal): void {
    if (until?.aborted) return;
    this.#listeners.add(listener);
    until?.addEventListener('abort', () => this.#listeners.delete(listener), { once: true });
  }

  notify(...args: Arguments): void {
    for (const listener of [...this.#listeners]) listener(...args);
  }
}
