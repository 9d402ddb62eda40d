import { readFileSync } from 'node:fs';
import type { Growth, Samples } from '../bench.js';

export function percentile(samples: Samples, share: number): number {
  const sorted = [...samples].sort((left, right) => left - right);
  return sorted[Math.min(Math.floor(sorted.length * share), sorted.length - 1)] ?? NaN;
}

export function median(samples: Samples): number {
  return percentile(samples, 0.5);
}

/** The range in which the true median lies with a confidence of 99%, whatever the distribution. */
export function medianInterval(samples: Samples): [low: number, high: number] {
  // The rank of the true median is binomial, with a deviation of half the count's root.
  const share = Math.max(0, 0.5 - (2.58 * 0.5) / Math.sqrt(samples.length));
  return [percentile(samples, share), percentile(samples, 1 - share)];
}

/** One after the other, so that no two timings overlap. */
export async function repeat<T>(times: number, measure: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < times) results.push(await measure());
  return results;
}

/** Each side's results. The sides take turns, so that a change in the machine's speed meets them alike. */
export async function inTurns<T>(turns: number, sides: readonly (() => Promise<T>)[]): Promise<T[][]> {
  const results = sides.map((): T[] => []);
  for (let turn = 0; turn < turns; turn++)
    for (const [index, side] of sides.entries()) results[index]?.push(await side());
  return results;
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** The microseconds that one input takes, over whole passes that last `seconds` in all. */
export async function microsecondsEach<T>(
  inputs: readonly T[],
  work: (input: T) => unknown,
  seconds: number,
): Promise<number> {
  const start = performance.now();
  let done = 0;
  do {
    for (const input of inputs) await work(input);
    done += inputs.length;
  } while (performance.now() - start < seconds * 1000);
  return ((performance.now() - start) * 1000) / done;
}

export async function atOnceAndTenTimes(
  usual: number,
  measure: (size: number) => Promise<Samples>,
): Promise<Growth['points']> {
  return [
    { size: usual, samples: await measure(usual) },
    { size: usual * 10, samples: await measure(usual * 10) },
  ];
}

/** Reads the high-water mark of resident memory from the text of a `/proc/PID/status`. */
export function peakMebibytes(status: string): number {
  const kibibytes = /^VmHWM:\s*(\d+) kB$/m.exec(status)?.[1];
  if (kibibytes === undefined) throw new Error(`no peak memory is reported in: ${status}`);
  return Number(kibibytes) / 1024;
}

export function peakOfProcess(pid: number | undefined): number {
  return peakMebibytes(readFileSync(`/proc/${pid}/status`, 'utf8'));
}
