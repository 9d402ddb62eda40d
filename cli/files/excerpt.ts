import { FileError, type FilePosition } from './file-error.js';

/** A stretch of a file's text that is parsed by itself: a document, or one item of a large List. */
export interface Excerpt {
  readonly file: string;
  readonly firstLine: number;
  readonly firstColumn: number;
  readonly text: string;
}

export function countLineBreaks(text: string, end = text.length): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

export function lineStart(text: string, offset: number): number {
  return offset <= 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

export function positionAt(
  { file, firstLine, firstColumn, text }: Excerpt,
  offset: number,
): Required<FilePosition> {
  const start = lineStart(text, offset);
  return {
    file,
    line: firstLine + countLineBreaks(text, offset),
    column: offset - start + (start === 0 ? firstColumn : 1),
  };
}

export function errorAt(excerpt: Excerpt, offset: number, reason: string): FileError {
  return new FileError(positionAt(excerpt, offset), reason);
}

/** From this length on, V8 makes a substring a view of its parent. */
const SHORTEST_VIEW = 13;

/** A copy, so that keeping a name does not keep the text of its whole document. */
export function detach(text: string): string {
  return text.length < SHORTEST_VIEW ? text : ` ${text}`.slice(1);
}
