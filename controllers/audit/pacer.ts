import { setImmediate } from 'node:timers/promises';

/** An admission request takes a few turns of the event loop, and waits for one slice in each. */
const SLICE_MS = 2;

let sliceEnd = 0;
let nextSlice: Promise<void> | undefined;

/**
 * Await this between small steps of long work. All such work shares one slice of each turn of the event loop,
 * however many tasks there are, so admission is never kept waiting for long.
 */
export function giveWay(): Promise<void> | undefined {
  if (performance.now() < sliceEnd) return undefined;
  return (nextSlice ??= setImmediate().then(() => {
    nextSlice = undefined;
    sliceEnd = performance.now() + SLICE_MS;
  }));
}
