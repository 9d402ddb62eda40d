// The results as Markdown, which reads as well in a terminal as in the docs.
import type { Comparison, Growth, Results, Samples } from '../bench.js';
import { describeFactor, figure, holds, ratioOf, withSpread } from './judgement.js';

type Cells = Record<string, string>;

/** A column with nothing in it is left out. */
function table(rows: readonly Cells[]): string {
  const columns = Object.keys(rows[0] ?? {})
    .filter((name) => rows.some((row) => row[name]))
    .map((name) => {
      const cells = rows.map((row) => row[name] ?? '');
      const width = Math.max(name.length, ...cells.map(({ length }) => length));
      return [name, '-'.repeat(width), ...cells].map((cell) => cell.padEnd(width));
    });
  return (columns[0] ?? [])
    .map((_, line) => `| ${columns.map((column) => column[line]).join(' | ')} |`)
    .join('\n');
}

function verdict(met: boolean): string {
  return met ? 'met' : 'MISSED';
}

function comparisonCells(comparison: Comparison): Cells {
  const { work, unit, peer, floor, product, target } = comparison;
  const cell = (samples: Samples | undefined): string => (samples ? withSpread(samples, unit) : '');
  const ratio = ratioOf(comparison);
  return {
    Work: work,
    Peer: cell(peer),
    Floor: cell(floor),
    Gatehouse: cell(product),
    Ratio: ratio ? `${figure(ratio)}×` : '',
    Target: ratio && target ? `${figure(target)}×: ${verdict(ratio >= target)}` : '',
  };
}

function growthCells(growth: Growth): Cells {
  const { work, unit, points, target } = growth;
  const [usual = '', larger = ''] = points.map(
    ({ size, samples }) => `${size.toLocaleString('en')}: ${withSpread(samples, unit)}`,
  );
  const aim = typeof target === 'string' ? target : `${target.atMost} ${unit}`;
  return {
    Work: work,
    'Usual size': usual,
    'Ten times it': larger,
    Growth: larger && describeFactor(growth),
    Target: `${aim}: ${verdict(holds(growth))}`,
  };
}

export function renderTables({ comparisons = [], growth = [], notes = [] }: Results): string {
  const parts = [
    table(comparisons.map(comparisonCells)),
    table(growth.map(growthCells)),
    notes.map((note) => `- ${note}`).join('\n'),
  ];
  return parts.filter((part) => part !== '').join('\n\n');
}
