import type { ILexingError, IToken, TokenType } from 'chevrotain';
import { Lexer, tokenMatcher } from '../../chevrotain.js';
import type { SourceText } from '../../diagnostics.js';
import { MAX_NESTING, MAX_SOURCE_LENGTH } from '../limits.js';
import type { RegoVersion, Span } from './ast.js';
import { describeToken, syntaxError } from './errors.js';
import * as T from './tokens.js';

/** A token with what the grammar needs to decide without backtracking. */
export interface Token extends IToken {
  /** No space separates it from the token before. */
  adjacent?: boolean;
  startsLine?: boolean;
  /** The next token at the same depth: for an opening bracket, the one after its partner. */
  sibling?: Token | undefined;
  /** For an opening bracket, the token after it. */
  first?: Token | undefined;
}

export interface TokenizedSource {
  readonly tokens: Token[];
  readonly version: RegoVersion;
}

let lexer: InstanceType<typeof Lexer> | undefined;

export function endOf(token: IToken): number {
  return token.startOffset + token.image.length;
}

export function spanOf(source: SourceText, first: IToken, last: IToken = first): Span {
  const { startLine: line = 1, startColumn: column = 1, startOffset: start } = first;
  return { source, line, column, start, end: endOf(last) };
}

function lexicalError(source: SourceText, { offset, line = 1, column = 1 }: ILexingError): Error {
  const character = String.fromCodePoint(source.text.codePointAt(offset) ?? 0);
  const unclosed = '"`\n'.includes(character);
  const message = unclosed ? 'this string is not closed' : `unexpected ${JSON.stringify(character)}`;
  return syntaxError(message, { source, line, column });
}

function linkBrackets(source: SourceText, tokens: readonly Token[]): void {
  const open: Token[] = [];
  tokens.forEach((token, index) => {
    const next = tokens[index + 1];
    if (tokenMatcher(token, T.Opener)) {
      token.first = next;
      if (open.push(token) > MAX_NESTING) {
        throw syntaxError(`brackets are nested more than ${MAX_NESTING} deep`, spanOf(source, token));
      }
    } else if (tokenMatcher(token, T.Closer)) {
      const opener = open.pop();
      if (opener !== undefined) opener.sibling = next;
    } else {
      token.sibling = next;
    }
  });
  const unclosed = open.at(-1);
  if (unclosed) throw syntaxError(`${describeToken(unclosed)} is not closed`, spanOf(source, unclosed));
}

function markSpacing(source: SourceText, tokens: readonly Token[]): void {
  let end = 0;
  for (const token of tokens) {
    token.adjacent = token.startOffset === end;
    token.startsLine = !token.adjacent && source.text.slice(end, token.startOffset).includes('\n');
    end = endOf(token);
  }
}

/** The words of each import's path. Keywords depend on them, so they are read before parsing. */
function importedPaths(tokens: readonly Token[]): string[] {
  const paths: string[] = [];
  for (let token = tokens[0]; token !== undefined; token = token.sibling) {
    if (token.image !== 'import' || token.sibling?.adjacent !== false) continue;
    let path = token.sibling.image;
    for (let step = token.sibling.sibling; step?.adjacent; step = step.sibling) {
      if (step.tokenType === T.Name) path += `.${step.image}`;
      if (step.tokenType === T.LeftBracket) path += `.${step.first?.image.slice(1, -1)}`;
    }
    paths.push(path);
  }
  return paths;
}

function keywordsOf(version: RegoVersion, imports: readonly string[]): Map<string, TokenType> {
  const imported = (word: string): boolean => imports.includes(`future.keywords.${word}`);
  const all = version === 'v1' || imports.includes('future.keywords');
  const future = T.FUTURE_KEYWORDS.filter(
    (type) => all || imported(type.name) || (type === T.In && imported('every')),
  );
  if (imported('not')) future.push(T.NotBody);
  return new Map([...T.KEYWORDS, ...future].map((type) => [type.name, type]));
}

/** A keyword that touches a dot is a step of a reference, as in `input.default` or `not.allowed`. */
function markKeywords(tokens: readonly Token[], keywords: ReadonlyMap<string, TokenType>): void {
  tokens.forEach((token, index) => {
    const type = token.tokenType === T.Name ? keywords.get(token.image) : undefined;
    if (type === undefined) return;
    const next = tokens[index + 1];
    if (tokens[index - 1]?.tokenType === T.Dot || (next?.tokenType === T.Dot && next.adjacent)) return;
    token.tokenType = type;
    token.tokenTypeIdx = type.tokenTypeIdx ?? 0;
  });
}

export function tokenize(source: SourceText, declared: RegoVersion): TokenizedSource {
  if (source.text.length > MAX_SOURCE_LENGTH) {
    const message = `the source is longer than ${MAX_SOURCE_LENGTH} characters`;
    throw syntaxError(message, { source, line: 1, column: 1 });
  }
  lexer ??= new Lexer(
    { modes: T.LEXER_MODES, defaultMode: 'code' },
    {
      positionTracking: 'onlyStart',
      lineTerminatorsPattern: /\n/g,
      lineTerminatorCharacters: ['\n'],
      recoveryEnabled: false,
      skipValidations: true,
    },
  );
  const { tokens, errors } = lexer.tokenize(source.text);
  if (errors[0] !== undefined) throw lexicalError(source, errors[0]);
  linkBrackets(source, tokens);
  markSpacing(source, tokens);
  const imports = importedPaths(tokens);
  const version = imports.includes('rego.v1') ? 'v1' : declared;
  markKeywords(tokens, keywordsOf(version, imports));
  return { tokens, version };
}
