// Whether a figure meets its target, and how figures are written.
import type { Comparison, Growth, Samples } from '../bench.js';
import { median, medianInterval } from '../tools/sampling.js';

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

/** By how much the figure grows from the first size to the last: in each pair of turns, or else once. */
function factorsOf({ points, isPaired }: Growth): Samples {
  const [usual = [], larger = []] = [points[0]?.samples, points.at(-1)?.samples];
  return isPaired
    ? larger.map((time, turn) => time / (usual[turn] ?? NaN))
    : [median(larger) / median(usual)];
}

/** The growth, and for paired turns how well it is known. Empty where there is none. */
export function describeFactor(growth: Growth): string {
  const factors = factorsOf(growth);
  const factor = median(factors);
  if (!Number.isFinite(factor)) return '';
  if (!growth.isPaired) return `${figure(factor)}×`;
  const [low, high] = medianInterval(factors);
  return `${factor.toFixed(2)}× (${low.toFixed(2)} to ${high.toFixed(2)})`;
}

export function holds(growth: Growth): boolean {
  const { points, target } = growth;
  if (typeof target === 'object') return points.every(({ samples }) => median(samples) <= target.atMost);
  const scale = (points.at(-1)?.size ?? NaN) / (points[0]?.size ?? NaN);
  const factors = factorsOf(growth);
  // More work takes no less time, so where it clearly does, the method is at fault.
  if (growth.isPaired && medianInterval(factors)[1] < 1) return false;
  return median(factors) <= (target === 'flat' ? 1 : scale) * TOLERANCE;
}
