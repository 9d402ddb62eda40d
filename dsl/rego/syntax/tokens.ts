import type { ITokenConfig, TokenType } from 'chevrotain';
import { createToken, Lexer } from '../../chevrotain.js';

function token(name: string, pattern: string | RegExp, more: Partial<ITokenConfig> = {}): TokenType {
  return createToken({ name, pattern, label: typeof pattern === 'string' ? `"${pattern}"` : name, ...more });
}

/** The lexer reads every word as a name; `tokenize` then decides which are keywords. */
function keyword(word: string, categories: TokenType[] = []): TokenType {
  return createToken({ name: word, pattern: Lexer.NA, label: `"${word}"`, categories });
}

export const Infix = token('an operator', Lexer.NA);
export const Binder = token('"=" or ":="', Lexer.NA);
export const Constant = token('a constant', Lexer.NA);
export const Opener = token('an opening bracket', Lexer.NA);
export const Closer = token('a closing bracket', Lexer.NA);
export const TemplateStart = token('a template string', Lexer.NA, { categories: [Opener] });
export const TemplateText = token('text', Lexer.NA);
export const TemplateEnd = token('the end of the template string', Lexer.NA, { categories: [Closer] });

export const Name = token('a name', /[A-Za-z_]\w*/);
export const NumberLiteral = token('a number', /(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?/);
export const QuotedString = token('a string', /"[^"\\\n]*(?:\\.[^"\\\n]*)*"/, { categories: [Constant] });
export const RawString = token('a raw string', /`[^`]*`/, { categories: [Constant], line_breaks: true });

export const Package = keyword('package');
export const Import = keyword('import');
export const As = keyword('as');
export const Default = keyword('default');
export const Else = keyword('else');
export const Not = keyword('not');
/** `not` once `future.keywords.not` is imported. */
export const NotBody = keyword('not');
export const Some = keyword('some');
export const With = keyword('with');
export const Every = keyword('every');
export const If = keyword('if');
export const In = keyword('in', [Infix]);
/** Also the name of a built-in. */
export const Contains = keyword('contains', [Name]);
const LITERAL_WORDS = ['true', 'false', 'null'].map((word) => keyword(word, [Constant]));

export const KEYWORDS = [Package, Import, As, Default, Else, Not, Some, With, ...LITERAL_WORDS];
/** Keywords in v1, and in v0 once imported from `future.keywords`. */
export const FUTURE_KEYWORDS = [Every, If, In, Contains];

export const LeftBrace = token('LeftBrace', '{', { categories: [Opener], push_mode: 'code' });
export const RightBrace = token('RightBrace', '}', { categories: [Closer], pop_mode: true });
export const LeftBracket = token('LeftBracket', '[', { categories: [Opener] });
export const RightBracket = token('RightBracket', ']', { categories: [Closer] });
export const LeftParen = token('LeftParen', '(', { categories: [Opener] });
export const RightParen = token('RightParen', ')', { categories: [Closer] });
export const Comma = token('Comma', ',');
export const Semicolon = token('Semicolon', ';');
export const Colon = token('Colon', ':');
export const Dot = token('Dot', '.');
export const Assign = token('Assign', ':=', { categories: [Binder] });
export const Unify = token('Unify', '=', { categories: [Binder] });
export const Bar = token('Bar', '|', { categories: [Infix] });
export const Minus = token('Minus', '-', { categories: [Infix] });
const OtherInfix = token('OtherInfix', /[=!<>]=|[<>&+*/%]/, { categories: [Infix] });

const start = (mode: string): Partial<ITokenConfig> => ({ categories: [TemplateStart], push_mode: mode });
const text = { categories: [TemplateText], line_breaks: true };
const end = { categories: [TemplateEnd], pop_mode: true };

export const QuotedText = token('QuotedText', /(?:[^"\\{\n]|\\.)+/, text);

export const LEXER_MODES = {
  code: [
    token('Space', /[ \t\r\n\ufeff]+/, { group: Lexer.SKIPPED, line_breaks: true }),
    token('Comment', /#[^\n]*/, { group: Lexer.SKIPPED }),
    token('QuotedStart', '$"', start('quoted')),
    token('RawStart', '$`', start('raw')),
    ...[Name, NumberLiteral, QuotedString, RawString],
    ...[LeftBrace, RightBrace, LeftBracket, RightBracket, LeftParen, RightParen],
    ...[Assign, OtherInfix, Unify, Bar, Minus, Comma, Semicolon, Colon, Dot],
  ],
  quoted: [QuotedText, LeftBrace, token('QuotedEnd', '"', end)],
  raw: [token('RawText', /(?:\\\{|[^`{])+/, text), LeftBrace, token('RawEnd', '`', end)],
};

export const VOCABULARY = [
  ...new Set(Object.values(LEXER_MODES).flat()),
  ...[Infix, Binder, Constant, Opener, Closer, TemplateStart, TemplateText, TemplateEnd],
  NotBody,
  ...KEYWORDS,
  ...FUTURE_KEYWORDS,
];
