import { type Event, parseEvents, YAMLException } from 'js-yaml';
import { errorAt, type Excerpt, lineStart, positionAt } from './excerpt.js';
import type { FileError } from './file-error.js';

/** The events' offsets point into this excerpt, which has the lines of the one that was parsed. */
export interface ParsedYaml extends Excerpt {
  readonly events: readonly Event[];
}

/** Deep enough for a CRD's schema, and shallow enough for every recursive walk that follows. */
export const MAX_DEPTH = 500;
/** Each repair parses the document again. This bounds the characters parsed for all of them. */
const MAX_REPAIR_WORK = 200_000_000;
const REPAIR_INDENT = ' '.repeat(64);
const OLD_LINE_BREAK = /[\u0085\u2028\u2029]/;

export const TEMPLATE_HINT = '; `{{` suggests a template that has not been rendered';

/** Common causes that js-yaml's own message does not name, by their sign on the line. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/\{\{/, TEMPLATE_HINT],
  [/^```/, '; remove the Markdown fence'],
  [/\u00a0/, '; the line has a non-breaking space (U+00A0)'],
  [/["'\]}]#/, '; a comment needs a space before its #'],
  [/^(<{7}|={7}|>{7})/, '; this is the mark of a merge conflict'],
];

/** With a non-breaking space after its colon a key is plain text, and the error comes on a later line. */
function joinedKeyHint(excerpt: Excerpt): string {
  const offset = excerpt.text.indexOf(':\u00a0');
  return offset < 0 ? '' : `; line ${positionAt(excerpt, offset).line} has a non-breaking space (U+00A0)`;
}

function syntaxError(excerpt: Excerpt, offset: number, reason: string): FileError {
  const [line = ''] = excerpt.text.slice(lineStart(excerpt.text, offset)).split('\n', 1);
  const [, hint = joinedKeyHint(excerpt)] = HINTS.find(([sign]) => sign.test(line)) ?? [];
  return errorAt(excerpt, offset, `invalid YAML: ${reason}${hint}`);
}

/** kubectl starts a new line at these and YAML 1.2 does not, so a comment could hide a field from us. */
function refuseOldLineBreaks(excerpt: Excerpt): void {
  const found = OLD_LINE_BREAK.exec(excerpt.text);
  if (!found) return;
  const code = found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const reason = `YAML readers disagree on whether U+${code} ends a line; write "\\u${code}" in double quotes`;
  throw errorAt(excerpt, found.index, reason);
}

/** js-yaml takes a tab before or within brackets, on their key's line, for indentation. */
function withoutTabsBefore(text: string, offset: number): string | undefined {
  const line = text.slice(lineStart(text, offset), offset);
  const token = line.trimEnd().replace(/[[{]$/, '').trimEnd();
  const gap = line.slice(token.length);
  if (token === '' || !gap.includes('\t')) return undefined;
  return text.slice(0, offset - gap.length) + gap.replaceAll('\t', ' ') + text.slice(offset);
}

/**
 * kubectl lets a line inside brackets or quotes have any indentation, such as a `]` under its key. Such
 * indentation means nothing, so the line is indented until js-yaml accepts it too.
 */
export function parseYamlEvents(excerpt: Excerpt): ParsedYaml {
  refuseOldLineBreaks(excerpt);
  let { text } = excerpt;
  let firstRepair: number | undefined;
  for (let work = 0; ; work += text.length) {
    try {
      return { ...excerpt, text, events: parseEvents(text, { maxDepth: MAX_DEPTH }) };
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      const offset = Math.min(error.mark?.position ?? 0, text.length);
      const repairable = error.reason === 'deficient indentation';
      if (repairable && offset < text.length && work < MAX_REPAIR_WORK) {
        const start = lineStart(text, offset);
        const spaced = withoutTabsBefore(text, offset);
        if (spaced === undefined) firstRepair ??= start;
        text = spaced ?? text.slice(0, start) + REPAIR_INDENT + text.slice(start);
      } else if (repairable || firstRepair !== undefined) {
        // What looked like loose indentation is more likely where a closing mark is missing.
        const where = (firstRepair ?? offset) - 1;
        const unclosed = repairable || /flow collection|quoted scalar/.test(error.reason);
        throw unclosed
          ? syntaxError(excerpt, where, 'a bracket or quote that is open on this line is not closed')
          : syntaxError({ ...excerpt, text }, offset, error.reason);
      } else {
        throw syntaxError(excerpt, offset, error.reason);
      }
    }
  }
}
