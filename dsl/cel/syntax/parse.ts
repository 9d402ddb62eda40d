import { Lexer } from '../../chevrotain.js';
import { CompileError, type SourceText } from '../../diagnostics.js';
import { lazy } from '../../runtime/lazy.js';
import { MAX_EXPRESSION_LENGTH } from '../limits.js';
import { limitExceeded, syntaxError } from '../problems.js';
import type { Syntax } from './ast.js';
import { Grammar, locateToken } from './grammar.js';
import { TOKENS } from './tokens.js';

/** Made at the first use: a process that only meets Rego never pays for them. */
const sharedLexer = lazy(
  () => new Lexer(TOKENS, { positionTracking: 'onlyStart', recoveryEnabled: false, safeMode: true }),
);
const sharedGrammar = lazy(() => new Grammar());

function describeStray(character: string): string {
  if (character === '"' || character === "'") return 'the string is not closed';
  return `unexpected character ${JSON.stringify(character)}`;
}

/** Throws `CompileError` at the first problem. */
export function parse(source: SourceText): Syntax {
  if (source.text.length > MAX_EXPRESSION_LENGTH) {
    const start = { source, line: 1, column: 1 };
    throw new CompileError([limitExceeded('the length of the expression', MAX_EXPRESSION_LENGTH, start)]);
  }

  const { tokens, errors } = sharedLexer().tokenize(source.text);
  const [stray] = errors;
  if (stray) {
    const location = { source, line: stray.line ?? 1, column: stray.column ?? 1 };
    throw new CompileError([syntaxError(describeStray(source.text.charAt(stray.offset)), location)]);
  }

  const grammar = sharedGrammar();
  const syntax = grammar.read(source, tokens);
  const [error] = grammar.errors;
  if (error) throw new CompileError([syntaxError(error.message, locateToken(source, error.token))]);
  return syntax;
}
