// Turns the paths that a policy reads into the distinct wrong names among them, each at its lines.
import type { SourceLocation } from '../../dsl/diagnostics.js';
import type { PathFact } from '../../dsl/policy.js';
import type { Mistake } from './finding.js';
import { formatPath, lastName, type Miss } from './walk.js';

export interface WrongRead extends PathFact {
  readonly miss: Miss;
}

/** Reads that go wrong at the same step, the shortest first. */
export type WrongReads = readonly [WrongRead, ...WrongRead[]];

const linesBySource = new WeakMap<SourceLocation['source'], string[]>();

export function linesOf(source: SourceLocation['source']): readonly string[] {
  const lines = linesBySource.get(source) ?? source.text.split('\n');
  linesBySource.set(source, lines);
  return lines;
}

function referenceOf({ path, location: { source, line, column } }: PathFact): string {
  return `${source.name}:${line}:${column} ${lastName(path)}`;
}

/** A helper may be handed a Pod's spec and a container in turn. Its read is right if it is right for one of them. */
export function wrongReads(
  facts: readonly PathFact[],
  missOf: (fact: PathFact) => Miss | undefined,
): WrongReads[] {
  const judged = facts.map((fact) => ({ ...fact, miss: missOf(fact) }));
  const useful = new Set(judged.filter(({ miss }) => !miss).map(referenceOf));
  const groups = new Map<string, [WrongRead, ...WrongRead[]]>();
  for (const { miss, ...fact } of judged.sort((a, b) => a.path.length - b.path.length)) {
    if (!miss || useful.has(referenceOf(fact))) continue;
    const key = formatPath(fact.path.slice(0, miss.index + 1));
    const group = groups.get(key);
    if (group) group.push({ ...fact, miss });
    else groups.set(key, [{ ...fact, miss }]);
  }
  return [...groups.values()];
}

/** Where a line holds `name` as a whole word, outside a comment. */
function placeOnLine(location: SourceLocation, name: string): SourceLocation | undefined {
  const text = linesOf(location.source)[location.line - 1] ?? '';
  if (name === '' || /^\s*(#|\/\/)/.test(text)) return undefined;
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
    if (!/\w/.test(text.charAt(at - 1) + text.charAt(at + name.length)))
      return { ...location, column: at + 1 };
  }
  return undefined;
}

/** The places where the reads spell out `name`. A helper that is handed the name leaves it in its caller. */
export function placesOf(reads: readonly PathFact[], name: string): SourceLocation[] {
  const places = new Map<string, SourceLocation>();
  for (const { location } of reads) {
    const place = placeOnLine(location, name);
    if (place) places.set(`${place.source.name}:${place.line}`, place);
  }
  const first = reads[0]?.location;
  if (places.size > 0 || !first) return [...places.values()];
  const elsewhere = linesOf(first.source).flatMap(
    (_, at) => placeOnLine({ ...first, line: at + 1 }, name) ?? [],
  );
  return elsewhere.length === 1 ? elsewhere : [first];
}

export function atEachPlace(reads: WrongReads, mistake: Mistake): Mistake[] {
  return placesOf(reads, reads[0].miss.name).map((location) => ({ ...mistake, location }));
}
