// Whether a figure meets its target, and how figures are written.
import type { Comparison, Growth, Samples } from '../bench.js';
import { median } from '../tools/sampling.js';

/** Room for noise, and for the processor's caches, in what is called flat or linear. */
const TOLERANCE = 1.5;

/** Three significant digits. */
export function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

/** The median, and half the range as a share of it. */
export function withSpread(samples: Samples, unit: string): string {
  const middle = median(samples);
  const spread = (Math.max(...samples) - Math.min(...samples)) / 2 / middle;
  return `${figure(middle)} ${unit}${samples.length > 1 ? ` ±${Math.round(spread * 100)}%` : ''}`;
}

/** How many times better than the peer the product is. */
export function ratioOf({ unit, peer, product }: Comparison): number | undefined {
  if (!peer) return undefined;
  return unit === 'requests/s' ? median(product) / median(peer) : median(peer) / median(product);
}

/** By how much the figure grows from the first size to the last. */
export function factorOf({ points }: Growth): number {
  return median(points.at(-1)?.samples ?? []) / median(points[0]?.samples ?? []);
}

export function holds(growth: Growth): boolean {
  const { points, target } = growth;
  if (typeof target === 'object') return points.every(({ samples }) => median(samples) <= target.atMost);
  const scale = (points.at(-1)?.size ?? NaN) / (points[0]?.size ?? NaN);
  return factorOf(growth) <= (target === 'flat' ? 1 : scale) * TOLERANCE;
}
