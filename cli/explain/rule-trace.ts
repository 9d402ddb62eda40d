import { formatLocation, type SourceLocation } from '../../dsl/diagnostics.js';
import type { RuleName, Tracer } from '../../dsl/policy.js';
import { compareText } from '../../dsl/runtime/utf8.js';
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

/** The rules that give the verdict are told before their helpers. */
function isVerdict({ name }: RuleName): boolean {
  return /^(violation|patch|test_\S*)( |$)/.test(name);
}

function inSourceOrder(a: SourceLocation, b: SourceLocation): number {
  // A template's own code comes before its libs.
  const isLib = ({ source }: SourceLocation): number => Number(source.name.startsWith('libs['));
  return (
    isLib(a) - isLib(b) || compareText(a.source.name, b.source.name) || a.line - b.line || a.column - b.column
  );
}

function describeOutcome({ rule, held, stops }: RuleOutcome, sourceMap: SourceMap): string[] {
  const outcome = !held ? 'did not hold' : stops.size > 0 ? 'held for some values' : 'held';
  const stopLines = [...stops.values()]
    .sort((a, b) => inSourceOrder(a.location, b.location))
    .flatMap(({ location, attempts, omitted }) => [
      `  stopped at ${formatPosition(sourceMap(location))}: ${sourceMap(location).text}`,
      ...[...attempts].filter((values) => values !== '').map((values) => `    with ${values}`),
      ...(omitted > 0 ? [`    and ${omitted} more`] : []),
    ]);
  return [`${rule.name} (${formatPosition(sourceMap(rule.location))}) ${outcome}`, ...stopLines];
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
    const outcomes = [...this.outcomes.values()];
    const heldNames = new Set(outcomes.filter(({ held }) => held).map(({ rule }) => rule.name));
    // A function that is a table of cases would list every row that its argument did not select.
    const isUnselectedRow = ({ rule, held, stops }: RuleOutcome): boolean =>
      !held &&
      !isVerdict(rule) &&
      heldNames.has(rule.name) &&
      [...stops.values()].every(({ attempts }) => attempts.size === 1 && attempts.has(''));
    return outcomes
      .filter((outcome) => !isUnselectedRow(outcome))
      .sort(
        ({ rule: a }, { rule: b }) =>
          Number(isVerdict(b)) - Number(isVerdict(a)) || inSourceOrder(a.location, b.location),
      )
      .flatMap((outcome) => describeOutcome(outcome, sourceMap));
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
