import { formatLocation, type SourceLocation } from '../../dsl/diagnostics.js';
import type { KubeObject } from '../../engine/objects.js';
import type { Document } from '../files/documents.js';
import type { FilePosition } from '../files/file-error.js';
import { locateEmbedded } from '../files/locate.js';

export interface SourceLine extends FilePosition {
  readonly text: string;
}

/** Finds the line of a file for a place in some policy text. */
export type SourceMap = (location: SourceLocation) => SourceLine;

/** For policy text that is a file of its own. */
export function lineInOwnFile({ source, line }: SourceLocation): SourceLine {
  return { file: source.name, line, text: (source.text.split('\n')[line - 1] ?? '').trim() };
}

const templateMaps = new WeakMap<Document, SourceMap>();

function templateMap(template: Document): SourceMap {
  const known = new Map<string, SourceLine>();
  return (location) => {
    const key = formatLocation(location);
    let line = known.get(key);
    if (!line) {
      const found = locateEmbedded(template, location);
      line = found
        ? { file: found.file, line: found.line, text: found.text.trim() }
        : lineInOwnFile(location);
      known.set(key, line);
    }
    return line;
  };
}

/** For the code of a template that came from one of `documents`. */
export function sourceMapOf(documents: readonly Document[], template: KubeObject | undefined): SourceMap {
  const document = documents.find(({ object }) => object === template);
  if (!document) return lineInOwnFile;
  const map = templateMaps.get(document) ?? templateMap(document);
  templateMaps.set(document, map);
  return map;
}
