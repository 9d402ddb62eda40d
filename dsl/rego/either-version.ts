import { CompileError } from '../diagnostics.js';
import type { RegoVersion } from './syntax/ast.js';

function progress({ diagnostics: [first] }: CompileError): number {
  return first?.code === 'rego_parse_error' ? first.location.line : Number.MAX_SAFE_INTEGER;
}

/** Compiles as v1, or failing that as v0. Where neither works, the error is of the one that got further. */
export function inEitherVersion<T>(compile: (version: RegoVersion) => T): T {
  const failures: CompileError[] = [];
  for (const version of ['v1', 'v0'] as const) {
    try {
      return compile(version);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      failures.push(error);
    }
  }
  throw failures.reduce((best, failure) => (progress(failure) > progress(best) ? failure : best));
}
