import type { SourceLocation } from '../../dsl/diagnostics.js';
import type { Tracer } from '../../dsl/policy.js';
import type { SourceLine, SourceMap } from '../explain/source-map.js';
import { formatPosition } from '../files/file-error.js';

export interface FileCoverage {
  readonly file: string;
  readonly total: number;
  readonly missed: readonly SourceLine[];
}

/** Which lines of rules were reached, over all suites that share a file. */
export class Coverage {
  private readonly lines = new Map<string, SourceLine>();
  private readonly reached = new Set<string>();

  /** Counts these places in, whether or not anything evaluates them. */
  expect(points: readonly SourceLocation[], sourceMap: SourceMap): void {
    for (const line of points.map(sourceMap)) this.lines.set(formatPosition(line), line);
  }

  tracer(sourceMap: SourceMap): Tracer {
    return {
      reached: (location) => this.reached.add(formatPosition(sourceMap(location))),
      stopped: () => undefined,
      held: () => undefined,
    };
  }

  byFile(): FileCoverage[] {
    const files = new Map<string, { file: string; total: number; missed: SourceLine[] }>();
    for (const [key, line] of [...this.lines].sort(([, a], [, b]) => a.line - b.line)) {
      const entry = files.get(line.file) ?? { file: line.file, total: 0, missed: [] };
      files.set(line.file, entry);
      entry.total++;
      if (!this.reached.has(key)) entry.missed.push(line);
    }
    return [...files.values()].sort((a, b) => (a.file < b.file ? -1 : 1));
  }
}

function share(reached: number, total: number): string {
  // Rounded down, so that 100% means all.
  const percent = total === 0 ? 100 : Math.floor((1000 * reached) / total) / 10;
  return `${percent.toFixed(1)}% (${reached} of ${total} rule lines)`;
}

export function coverageLines(files: readonly FileCoverage[]): string[] {
  const total = files.reduce((sum, file) => sum + file.total, 0);
  const missed = files.reduce((sum, file) => sum + file.missed.length, 0);
  return [
    ...files.flatMap((file) => [
      `coverage: ${file.file} ${share(file.total - file.missed.length, file.total)}`,
      ...file.missed.map((line) => `    ${formatPosition(line)}: not reached: ${line.text}`),
    ]),
    ...(files.length === 1 ? [] : [`coverage: total ${share(total - missed, total)}`]),
  ];
}
