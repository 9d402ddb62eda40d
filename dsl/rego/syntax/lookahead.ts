// Rego's brackets are ambiguous until well inside them. Trying each reading in turn takes time exponential in
// the nesting, so these functions decide by looking along one level of tokens, stepping over inner brackets.
import type { TokenType } from 'chevrotain';
import { tokenMatcher } from '../../chevrotain.js';
import type { Token } from './tokenize.js';
import * as T from './tokens.js';

const STATEMENT_MARKS = [T.Binder, T.Semicolon, T.Some, T.Not, T.NotBody, T.Every, T.With];

function isAny(token: Token | undefined, types: readonly TokenType[]): boolean {
  return token !== undefined && types.some((type) => tokenMatcher(token, type));
}

function find(from: Token | undefined, types: readonly TokenType[]): Token | undefined {
  let token = from;
  while (token !== undefined && !isAny(token, types)) token = token.sibling;
  return token;
}

/** Whether an operator stands before the bar. The sign of a number does not count. */
function hasOperator(first: Token | undefined, bar: Token): boolean {
  let expectsOperand = true;
  for (let token = first; token !== undefined && token !== bar; token = token.sibling) {
    if (tokenMatcher(token, T.Infix) && !expectsOperand) return true;
    expectsOperand = token.tokenType === T.Colon;
  }
  return false;
}

/** `[a | b]` is a comprehension, but `[a | b, c]` and `[a & b | c]` hold a union. */
export function opensComprehension({ first }: Token): boolean {
  const bar = find(first, [T.Bar, T.Comma, ...STATEMENT_MARKS]);
  if (bar?.tokenType !== T.Bar) return false;
  const next = find(bar.sibling, [T.Comma, ...STATEMENT_MARKS]);
  if (next === undefined) return !hasOperator(first, bar);
  return next.tokenType !== T.Comma || find(next.sibling, [T.In, T.Comma])?.tokenType === T.In;
}

/** After `if`, braces hold a body unless they are an object, a comprehension, or the start of an expression. */
export function opensBody(token: Token): boolean {
  if (token.tokenType !== T.LeftBrace || token.first?.tokenType === T.RightBrace) return false;
  const after = token.sibling;
  if (isAny(after, [T.Infix, T.Binder, T.With])) return false;
  if (after?.adjacent && isAny(after, [T.Dot, T.LeftBracket])) return false;
  const mark = find(token.first, [T.Colon, T.Bar, ...STATEMENT_MARKS]);
  if (mark?.tokenType === T.Bar) return hasOperator(token.first, mark) || startsLineBefore(token.first, mark);
  return mark?.tokenType !== T.Colon;
}

function startsLineBefore(first: Token | undefined, bar: Token): boolean {
  for (let token = first?.sibling; token !== undefined && token !== bar; token = token.sibling) {
    if (token.startsLine) return true;
  }
  return false;
}
