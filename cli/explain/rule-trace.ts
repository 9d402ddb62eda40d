import { formatLocation, type SourceLocation } from '../../dsl/diagnostics.js';
import type { RuleName, Tracer } from '../../dsl/policy.js';
import { formatPosition } from '../files/file-error.js';
import type { SourceMap } from './source-map.js';

interface Stop {
  readonly location: SourceLocation;
  /** The values of each attempt that stopped here, rendered. */
  readonly attempts: Set<string>;
  omitted: number;
}

interface RuleOutcome {
  readonly rule: RuleName;
  held: boolean;
  readonly stops: Map<string, Stop>;
}

const MAX_ATTEMPTS_SHOWN = 3;

function renderValues(values: Readonly<Record<string, string>>): string {
  return Object.entries(values)
    .map(([name, text]) => `${name} = ${text}`)
    .join(', ');
}

function inSourceOrder(a: SourceLocation, b: SourceLocation): number {
  // A template's own code comes before its libs.
  const isLib = ({ source }: SourceLocation): number => Number(source.name.startsWith('libs['));
  return isLib(a) - isLib(b) || (a.source.name === b.source.name ? a.line - b.line || a.column - b.column : 0);
}

/** Records what became of each rule in one evaluation. */
export class RuleTrace implements Tracer {
  private readonly outcomes = new Map<string, RuleOutcome>();

  reached(): void {}

  held(rule: RuleName): void {
    this.outcomeOf(rule).held = true;
  }

  stopped(rule: RuleName, location: SourceLocation, values: Readonly<Record<string, string>>): void {
    const { stops } = this.outcomeOf(rule);
    const stop = stops.get(formatLocation(location)) ?? { location, attempts: new Set(), omitted: 0 };
    stops.set(formatLocation(location), stop);
    const attempt = renderValues(values);
    if (stop.attempts.size < MAX_ATTEMPTS_SHOWN) stop.attempts.add(attempt);
    else if (!stop.attempts.has(attempt)) stop.omitted++;
  }

  describe(sourceMap: SourceMap): string[] {
    return [...this.outcomes.values()]
      .sort((a, b) => inSourceOrder(a.rule.location, b.rule.location))
      .flatMap(({ rule, held, stops }) => {
        const outcome = !held ? 'did not hold' : stops.size > 0 ? 'held for some values' : 'held';
        const lines = [`${rule.name} (${formatPosition(sourceMap(rule.location))}) ${outcome}`];
        for (const { location, attempts, omitted } of [...stops.values()].sort((a, b) => inSourceOrder(a.location, b.location))) {
          const line = sourceMap(location);
          lines.push(`  stopped at ${formatPosition(line)}: ${line.text}`);
          lines.push(...[...attempts].filter((values) => values !== '').map((values) => `    with ${values}`));
          if (omitted > 0) lines.push(`    and ${omitted} more`);
        }
        return lines;
      });
  }

  private outcomeOf(rule: RuleName): RuleOutcome {
    const key = `${rule.name} ${formatLocation(rule.location)}`;
    const outcome = this.outcomes.get(key) ?? { rule, held: false, stops: new Map() };
    this.outcomes.set(key, outcome);
    return outcome;
  }
}

/** One tracer that tells several; undefined if there is none. */
export function allTracers(...given: (Tracer | undefined)[]): Tracer | undefined {
  const tracers = given.filter((tracer) => tracer !== undefined);
  if (tracers.length <= 1) return tracers[0];
  return {
    reached: (location) => tracers.forEach((tracer) => tracer.reached(location)),
    stopped: (rule, location, values) => tracers.forEach((tracer) => tracer.stopped(rule, location, values)),
    held: (rule) => tracers.forEach((tracer) => tracer.held(rule)),
  };
}
