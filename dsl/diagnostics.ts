/** A named piece of policy text. The name is its field in the template, such as `rego` or `libs[0]`. */
export interface SourceText {
  readonly name: string;
  readonly text: string;
}

/** Lines and columns count from 1. */
export interface SourceLocation {
  readonly source: SourceText;
  readonly line: number;
  readonly column: number;
}

export interface Diagnostic {
  /** Stable, for callers and tests: `rego_parse_error`, `cel_undeclared_reference`. */
  readonly code: string;
  readonly message: string;
  readonly location: SourceLocation;
}

const MAX_REPORTED = 10;
const MAX_EXCERPT = 120;

export function formatLocation({ source, line, column }: SourceLocation): string {
  return `${source.name}:${line}:${column}`;
}

/** The offending line, cut to a window around the column, over a caret. */
export function formatExcerpt({ source, line, column }: SourceLocation): string {
  const text = source.text.split(/\r?\n/)[line - 1] ?? '';
  const start = Math.max(0, Math.min(column - MAX_EXCERPT / 2, text.length - MAX_EXCERPT));
  const shown = text.slice(start, start + MAX_EXCERPT).replace(/\p{Cc}/gu, ' ');
  return `  | ${shown}\n  | ${' '.repeat(Math.max(0, column - 1 - start))}^`;
}

export function formatDiagnostic({ message, location }: Diagnostic): string {
  return `${formatLocation(location)}: ${message}\n${formatExcerpt(location)}`;
}

function byPosition({ location: a }: Diagnostic, { location: b }: Diagnostic): number {
  return a.source.name.localeCompare(b.source.name, 'en') || a.line - b.line || a.column - b.column;
}

/** Policy text was refused. Holds the first problems, in order of position. */
export class CompileError extends Error {
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    const reported = diagnostics.toSorted(byPosition).slice(0, MAX_REPORTED);
    const omitted = diagnostics.length - reported.length;
    super([...reported.map(formatDiagnostic), ...(omitted > 0 ? [`and ${omitted} more`] : [])].join('\n'));
    this.diagnostics = reported;
  }
}

/** A policy failed while it ran: a conflict between rules, a CEL error, a result of the wrong shape. */
export class EvaluationError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly location?: SourceLocation,
  ) {
    super(message);
  }
}
