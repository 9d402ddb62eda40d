import type { KubeObject } from '../objects.js';
import type { Mistake } from './finding.js';
import { linesOf } from './reads.js';

const IGNORE_ANNOTATION = 'gatehouse.dev/lint-ignore';

const COMMENT = /(?:#|\/\/)\s*lint-ignore:?\s+([-a-z]+(?:,\s*[-a-z]+)*)/;

function byAnnotation({ rule, subject }: Mistake, { metadata }: KubeObject): boolean {
  const entries = String(metadata?.annotations?.[IGNORE_ANNOTATION] ?? '').split(/[\s,]+/);
  return entries.includes(rule) || entries.includes(`${rule}:${subject}`);
}

/** A comment at the end of the line, or alone on the line before. */
function byComment({ rule, location }: Mistake): boolean {
  if (!location) return false;
  const lines = linesOf(location.source);
  const [before = '', own = ''] = [lines[location.line - 2], lines[location.line - 1]];
  return [own, /^\s*(#|\/\/)/.test(before) ? before : ''].some((line) =>
    COMMENT.exec(line)?.[1]?.split(/,\s*/).includes(rule),
  );
}

/** What the engine would refuse cannot be silenced. */
export function isSilenced(mistake: Mistake, resource: KubeObject): boolean {
  if (mistake.rule === 'compile-error' || mistake.rule === 'invalid-policy') return false;
  return byAnnotation(mistake, resource) || byComment(mistake);
}
