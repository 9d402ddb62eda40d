import type { ITokenConfig, TokenType } from 'chevrotain';
import { createToken, Lexer } from '../../chevrotain.js';

/** In the order in which the lexer tries them. */
export const TOKENS: TokenType[] = [];

function token(name: string, label: string, config: Omit<ITokenConfig, 'name'>): TokenType {
  const type = createToken({ name, label, ...config });
  TOKENS.push(type);
  return type;
}

function symbol(name: string, text: string, ...categories: TokenType[]): TokenType {
  return token(name, `'${text}'`, { pattern: text, categories });
}

export const BinaryOperator = token('BinaryOperator', 'an operator', { pattern: Lexer.NA });
export const UnaryOperator = token('UnaryOperator', 'an operator', { pattern: Lexer.NA });
export const FieldName = token('FieldName', 'a field name', { pattern: Lexer.NA });

token('Space', 'white space', { pattern: /[ \t\r\n\f]+/, group: Lexer.SKIPPED });
token('Comment', 'a comment', { pattern: /\/\/[^\n]*/, group: Lexer.SKIPPED });

const RAW = /[bB]?[rR](?:"""[^]*?"""|'''[^]*?'''|"[^"\r\n]*"|'[^'\r\n]*')/;
const TRIPLE_QUOTED = /[bB]?(?:"""(?:\\[^]|[^\\])*?"""|'''(?:\\[^]|[^\\])*?''')/;
const QUOTED = /[bB]?(?:"(?:\\.|[^\\"\r\n])*"|'(?:\\.|[^\\'\r\n])*')/;

export const Text = token('Text', 'a string', {
  pattern: new RegExp([RAW, TRIPLE_QUOTED, QUOTED].map(({ source }) => source).join('|')),
  line_breaks: true,
});
export const Numeral = token('Numeral', 'a number', {
  pattern: /\d*\.\d+(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+|(?:0x[\da-fA-F]+|\d+)[uU]?/,
});
export const Constant = token('Constant', 'a constant', { pattern: /(?:true|false|null)\b/ });
token('In', "'in'", { pattern: /in\b/, categories: BinaryOperator });
export const Name = token('Name', 'a name', { pattern: /[A-Za-z_]\w*/, categories: FieldName });
token('QuotedName', 'a quoted name', { pattern: /`[\w./ -]+`/, categories: FieldName });

token('Infix', 'an operator', { pattern: /\|\||&&|[=!<>]=|[<>+*/%]/, categories: BinaryOperator });
export const Minus = symbol('Minus', '-', BinaryOperator, UnaryOperator);
symbol('Not', '!', UnaryOperator);
export const Question = symbol('Question', '?');
export const Colon = symbol('Colon', ':');
export const Comma = symbol('Comma', ',');
export const Dot = symbol('Dot', '.');
export const OpenParen = symbol('OpenParen', '(');
export const CloseParen = symbol('CloseParen', ')');
export const OpenBracket = symbol('OpenBracket', '[');
export const CloseBracket = symbol('CloseBracket', ']');
export const OpenBrace = symbol('OpenBrace', '{');
export const CloseBrace = symbol('CloseBrace', '}');
