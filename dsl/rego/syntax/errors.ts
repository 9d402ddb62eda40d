import type { IParserErrorMessageProvider, IToken, TokenType } from 'chevrotain';
import { EOF } from '../../chevrotain.js';
import { CompileError, type SourceLocation } from '../../diagnostics.js';
import { FUTURE_KEYWORDS, Name } from './tokens.js';

export function syntaxError(message: string, location: SourceLocation): CompileError {
  return new CompileError([{ code: 'rego_parse_error', message, location }]);
}

const MAX_SHOWN = 30;

export function describeToken(token: IToken | undefined): string {
  if (token === undefined || token.tokenType === EOF) return 'end of text';
  return JSON.stringify(token.image.slice(0, MAX_SHOWN));
}

/** The commonest mistake: v1 syntax in a v0 module, where these words are plain names. */
export function futureKeywordHint(tokens: readonly (IToken | undefined)[]): string {
  const word = tokens.find(
    (token) => token?.tokenType === Name && FUTURE_KEYWORDS.some(({ name }) => name === token.image),
  )?.image;
  return word === undefined ? '' : ` (in Rego v0, "${word}" needs "import future.keywords.${word}")`;
}

function unexpected(actual: IToken | undefined, expected: string | undefined): string {
  return `unexpected ${describeToken(actual)}${expected === undefined ? '' : `: expected ${expected}`}`;
}

const labelOf = (type: TokenType): string => type.LABEL ?? type.name;

export const parserMessages: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ actual, expected }) => unexpected(actual, labelOf(expected)),
  buildNotAllInputParsedMessage: ({ firstRedundant }) => unexpected(firstRedundant, undefined),
  buildNoViableAltMessage: ({ actual, customUserDescription }) =>
    unexpected(actual[0], customUserDescription),
  buildEarlyExitMessage: ({ actual, customUserDescription }) => unexpected(actual[0], customUserDescription),
};
