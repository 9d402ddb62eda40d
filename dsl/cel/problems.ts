// Everything that the CEL compiler can say against an expression.
import type { Diagnostic, SourceLocation } from '../diagnostics.js';

function problem(code: string, message: string, location: SourceLocation): Diagnostic {
  return { code: `cel_${code}`, message, location };
}

export function syntaxError(message: string, location: SourceLocation): Diagnostic {
  return problem('parse_error', `syntax error: ${message}`, location);
}

export function limitExceeded(what: string, limit: number, location: SourceLocation): Diagnostic {
  return problem('limit_exceeded', `${what} exceeds the limit of ${limit}`, location);
}

export function undeclared(name: string, hint: string | undefined, location: SourceLocation): Diagnostic {
  const message = `undeclared reference to '${name}'${hint === undefined ? '' : `: ${hint}`}`;
  return problem('undeclared_reference', message, location);
}

export function undefinedField(
  field: string,
  hint: string | undefined,
  location: SourceLocation,
): Diagnostic {
  const message = `undefined field '${field}'${hint === undefined ? '' : `: ${hint}`}`;
  return problem('undefined_field', message, location);
}

export function noMatchingOverload(name: string, applied: string, location: SourceLocation): Diagnostic {
  return problem('type_error', `found no matching overload for '${name}' applied to '${applied}'`, location);
}

export function unexpectedType(expected: string, found: string, location: SourceLocation): Diagnostic {
  return problem('type_error', `expected type '${expected}' but found '${found}'`, location);
}

export function noFields(type: string, location: SourceLocation): Diagnostic {
  return problem('type_error', `type '${type}' does not support field selection`, location);
}

export function notIterable(type: string, location: SourceLocation): Diagnostic {
  return problem('type_error', `a macro runs over a list or a map, not over '${type}'`, location);
}

export function invalidLiteral(name: string, reason: string, location: SourceLocation): Diagnostic {
  return problem('invalid_literal', `invalid ${name} argument: ${reason}`, location);
}

export function invalidSource(message: string, location: SourceLocation): Diagnostic {
  return problem('invalid_source', message, location);
}
