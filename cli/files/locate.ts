// Finds the lines of values. It parses again, so nothing is spent on lines until there is something to report.
import { EVENT_ID, getScalarValue, SCALAR_STYLE, type ScalarEvent } from 'js-yaml';
import type { SourceLocation } from '../../dsl/diagnostics.js';
import { type Excerpt, positionAt } from './excerpt.js';
import { FileError, type FilePosition } from './file-error.js';
import type { FieldPath, Parsed } from './parsed.js';
import { type ParsedYaml, parseYamlEvents } from './yaml-events.js';
import { offsetOf } from './yaml-values.js';

type Place = Pick<Parsed, 'excerpt' | 'path'>;

interface OutlineNode {
  /** Of the value's key, if it has one. */
  readonly offset: number;
  readonly scalar?: ScalarEvent;
  readonly children: Map<string, OutlineNode>;
}

interface Outline {
  readonly yaml: ParsedYaml;
  readonly root: OutlineNode;
}

const outlines = new WeakMap<Excerpt, Outline>();

function buildOutline(yaml: ParsedYaml): OutlineNode {
  let index = 1;
  const open = (): boolean => (yaml.events[index]?.type ?? EVENT_ID.POP) !== EVENT_ID.POP;
  const node = (keyOffset?: number): OutlineNode => {
    const event = yaml.events[index++];
    const offset = keyOffset ?? Math.max(0, event ? offsetOf(event) : 0);
    const children = new Map<string, OutlineNode>();
    if (event?.type === EVENT_ID.SCALAR) return { offset, scalar: event, children };
    if (event?.type !== EVENT_ID.MAPPING && event?.type !== EVENT_ID.SEQUENCE) return { offset, children };
    while (open()) {
      const key = event.type === EVENT_ID.MAPPING ? node() : undefined;
      const name = key?.scalar ? getScalarValue(yaml.text, key.scalar) : String(children.size);
      children.set(name, node(key?.offset));
    }
    index++;
    return { offset, children };
  };
  return node();
}

function outlineOf(excerpt: Excerpt): Outline {
  let outline = outlines.get(excerpt);
  if (!outline) {
    let yaml: ParsedYaml;
    try {
      yaml = parseYamlEvents(excerpt);
    } catch (error) {
      // JSON may hold characters that YAML may not. Its values are then located at its start.
      if (!(error instanceof FileError)) throw error;
      yaml = { ...excerpt, events: [] };
    }
    outlines.set(excerpt, (outline = { yaml, root: buildOutline(yaml) }));
  }
  return outline;
}

/** The node at a path, or the last one on the way to it. */
function descend(root: OutlineNode, path: FieldPath): OutlineNode {
  let node = root;
  for (const step of path) {
    const child = node.children.get(String(step));
    if (!child) break;
    node = child;
  }
  return node;
}

/** The line of a value, or of a field below it. A field that is not there gives its nearest parent's line. */
export function locateField({ excerpt, path }: Place, field: FieldPath = []): FilePosition {
  const whole = field.length === 0 && (path.length === 0 || (path.length === 1 && path[0] === 0));
  if (whole) {
    const { file, line } = positionAt(excerpt, Math.max(0, excerpt.text.search(/(?<=^[ \t\ufeff]*)[^\s#]/m)));
    return { file, line };
  }
  const { yaml, root } = outlineOf(excerpt);
  const { file, line } = positionAt(yaml, descend(root, [...path, ...field]).offset);
  return { file, line };
}

/** A scalar as it is written, for a field that is text whatever it looks like. */
export function writtenText({ excerpt, path }: Place): string | undefined {
  const { yaml, root } = outlineOf(excerpt);
  const { scalar } = descend(root, path);
  return scalar && getScalarValue(yaml.text, scalar);
}

function* scalarsBelow(node: OutlineNode, name: string): Generator<{ name: string; scalar: ScalarEvent }> {
  if (node.scalar) yield { name, scalar: node.scalar };
  for (const [key, child] of node.children) {
    yield* scalarsBelow(child, /^\d+$/.test(key) ? `${name}[${key}]` : `${name}.${key}`);
  }
}

/** What stands for one visible character in each style; an escape of white space matches group 1. */
function visibleCharacters({ style }: ScalarEvent): RegExp {
  if (style === SCALAR_STYLE.DOUBLE_QUOTED) return /\\([\snrtfv_LP])|\\(?:x.{2}|u.{4}|U.{8}|.)|\S/g;
  return style === SCALAR_STYLE.SINGLE_QUOTED ? /''|\S/g : /\S/g;
}

/** Folding and indenting change only white space, so a place is found by counting the characters before it. */
function offsetInScalar(text: string, scalar: ScalarEvent, { source, line, column }: SourceLocation): number {
  const lines = source.text.split('\n');
  const rest = (lines[line - 1] ?? '').slice(column - 1);
  const before = lines.slice(0, line - 1).join('') + (lines[line - 1] ?? '').slice(0, column - 1);
  let remaining = before.replace(/\s/g, '').length;
  let end = 0;
  for (const match of text.slice(scalar.valueStart, scalar.valueEnd).matchAll(visibleCharacters(scalar))) {
    if (match[1] !== undefined) continue;
    if (remaining-- === 0) return scalar.valueStart + (rest.trim() === '' ? end : match.index);
    end = match.index + match[0].length;
  }
  return scalar.valueStart + end;
}

/** Where a place in embedded policy text is in the file, with the text of that line of the file. */
export function locateEmbedded(
  place: Place,
  location: SourceLocation,
): (Required<FilePosition> & { text: string }) | undefined {
  const { yaml, root } = outlineOf(place.excerpt);
  const wanted = location.source.text.trim();
  const candidates = [...scalarsBelow(descend(root, place.path), '')].filter(
    ({ scalar }) =>
      scalar.valueEnd - scalar.valueStart >= wanted.length &&
      getScalarValue(yaml.text, scalar).trim() === wanted,
  );
  const found = candidates.find(({ name }) => name.endsWith(`.${location.source.name}`)) ?? candidates[0];
  if (!found || found.scalar.valueStart < 0) return undefined;
  const position = positionAt(yaml, offsetInScalar(yaml.text, found.scalar, location));
  const text = yaml.text.split('\n')[position.line - yaml.firstLine] ?? '';
  return { ...position, text };
}
