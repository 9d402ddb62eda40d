import { setImmediate, setTimeout } from 'node:timers/promises';

/** An admission request takes a few turns of the event loop, and waits for one slice in each. */
const SLICE_MS = 2;
/**
 * While requests arrive, the process also rests between slices. One that is always busy is the first that a crowded
 * node or a CPU limit sets aside, for tens of milliseconds, and admission with it.
 */
const SHORTEST_REST_MS = 2;
const LONGEST_REST_MS = 100;
/** A rest that ends late shows that the process is behind, and the next is this many times the delay. */
const BACK_OFF = 4;
const TRAFFIC_LASTS_MS = 100;

let sliceEnd = 0;
let trafficEnd = 0;
let restMs = SHORTEST_REST_MS;
let nextSlice: Promise<void> | undefined;

/** Call for each admission request. */
export function noteTraffic(): void {
  trafficEnd = performance.now() + TRAFFIC_LASTS_MS;
}

async function rest(): Promise<void> {
  const due = performance.now() + restMs;
  await setTimeout(restMs);
  restMs = Math.min(Math.max(BACK_OFF * (performance.now() - due), SHORTEST_REST_MS), LONGEST_REST_MS);
}

/** Ends the slice. For a step that costs most after it returns, as opening a connection does. */
export function pause(): Promise<void> {
  sliceEnd = 0;
  return (nextSlice ??= (performance.now() < trafficEnd ? rest() : setImmediate()).then(() => {
    nextSlice = undefined;
    sliceEnd = performance.now() + SLICE_MS;
  }));
}

/**
 * Await this between small steps of long work. All such work shares one slice of each turn of the event loop,
 * however many tasks there are, so admission is never kept waiting for long.
 */
export function giveWay(): Promise<void> | undefined {
  return performance.now() < sliceEnd ? undefined : pause();
}
