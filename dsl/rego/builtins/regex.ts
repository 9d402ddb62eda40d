import type { Budget } from '../../runtime/budget.js';
import {
  groupText,
  quoteRegex,
  RegexSyntaxError,
  tryCompileRegex,
  type Regex,
  type RegexMatch,
} from '../../runtime/regex.js';
import { joinText } from '../../runtime/text-search.js';
import { isAscii } from '../../runtime/utf8.js';
import { BuiltinError, define, type BuiltinContext } from './definition.js';
import { globsIntersect } from './glob-intersection.js';
import { integerOperand } from './operands.js';

export function regexOperand(pattern: string, budget: Budget): Regex {
  const regex = tryCompileRegex(pattern, budget);
  if (regex instanceof RegexSyntaxError) throw new BuiltinError(regex.message);
  return regex;
}

export function matchRegex(pattern: string, text: string, { budget }: BuiltinContext): boolean {
  return regexOperand(pattern, budget).test(text, budget);
}

function split(pattern: string, text: string, budget: Budget): string[] {
  const regex = regexOperand(pattern, budget);
  if (text === '' && pattern !== '') return [''];
  const parts: string[] = [];
  let copied = 0;
  let lastStart = 0;
  for (const [start = 0, end = 0] of regex.findAll(text, -1, budget)) {
    if (end > 0) parts.push(text.slice(copied, start));
    copied = end;
    lastStart = start;
  }
  if (lastStart !== text.length) parts.push(text.slice(copied));
  return parts;
}

const REFERENCE = /\$(?:\$|([\p{L}\p{Nd}_]+)|\{([\p{L}\p{Nd}_]+)\})/gu;

/** Literal text, or groups of which the first that took part is used. */
type Piece = string | readonly number[];

/** `$1x` names the group `1x`, and an unknown group is empty. */
function parseReplacement(template: string, regex: Regex, budget: Budget): Piece[] {
  budget.spend(1 + (template.includes('$') ? 4 * template.length : template.length >> 4));
  const pieces: Piece[] = [];
  let copied = 0;
  for (const { 0: reference, 1: bare, 2: braced, index } of template.matchAll(REFERENCE)) {
    const name = bare ?? braced;
    pieces.push(template.slice(copied, index));
    if (name === undefined) pieces.push('$');
    else pieces.push(/^(?:0|[1-9]\d*)$/.test(name) ? [Number(name)] : (regex.groupNames.get(name) ?? ''));
    copied = index + reference.length;
  }
  return [...pieces, template.slice(copied)];
}

function expand(piece: Piece, text: string, match: RegexMatch): string {
  if (typeof piece === 'string') return piece;
  const group = piece.find((number) => (match[2 * number] ?? -1) >= 0);
  return group === undefined ? '' : groupText(text, match, group);
}

function replace(text: string, regex: Regex, template: string, budget: Budget): string {
  const pieces = parseReplacement(template, regex, budget);
  const parts: string[] = [];
  let copied = 0;
  for (const match of regex.findAll(text, -1, budget)) {
    budget.spend(1 + pieces.length * (1 + (match.length >> 4)));
    parts.push(text.slice(copied, match[0]));
    for (const piece of pieces) parts.push(expand(piece, text, match));
    copied = match[1] ?? copied;
  }
  parts.push(text.slice(copied));
  return joinText(parts, '', budget);
}

/** A pattern for a template in which only the text between the delimiters is a regex. */
function templatePattern(template: string, open: string, close: string, budget: Budget): string {
  if (open.length !== 1 || close.length !== 1 || !isAscii(open + close)) {
    throw new BuiltinError('each delimiter must be exactly one character long');
  }
  budget.spend(10 + 2 * template.length);
  let pattern = '';
  let copied = 0;
  let level = 0;
  for (let at = 0; at < template.length && level >= 0; at++) {
    if (template[at] === open) {
      if (level++ > 0) continue;
      pattern += quoteRegex(template.slice(copied, at));
      copied = at + 1;
    } else if (template[at] === close && --level === 0) {
      const inner = template.slice(copied, at);
      regexOperand(inner, budget);
      pattern += `(${inner})`;
      copied = at + 1;
    }
  }
  if (level !== 0) throw new BuiltinError('the delimiters in the template are unbalanced');
  return `^${pattern}${quoteRegex(template.slice(copied))}$`;
}

function groupsOf(text: string, match: RegexMatch, budget: Budget): string[] {
  budget.spend(4 + match.length);
  return Array.from({ length: match.length / 2 }, (_, group) => groupText(text, match, group));
}

export const regexes = [
  define('regex.match', ['string', 'string'], 'boolean', matchRegex),
  define('regex.is_valid', ['any'], 'boolean', (pattern, { budget }) => {
    return typeof pattern === 'string' && !(tryCompileRegex(pattern, budget) instanceof RegexSyntaxError);
  }),
  define('regex.split', ['string', 'string'], 'array', (pattern, text, { budget }) =>
    split(pattern, text, budget),
  ),
  define('regex.find_n', ['string', 'string', 'number'], 'array', (pattern, text, limit, { budget }) => {
    const matches = regexOperand(pattern, budget).findAll(text, integerOperand(limit, 3), budget);
    return matches.map((match) => groupText(text, match));
  }),
  define(
    'regex.find_all_string_submatch_n',
    ['string', 'string', 'number'],
    'array',
    (pattern, text, limit, { budget }) => {
      const matches = regexOperand(pattern, budget).findAll(text, integerOperand(limit, 3), budget);
      return matches.map((match) => groupsOf(text, match, budget));
    },
  ),
  define('regex.replace', ['string', 'string', 'string'], 'string', (text, pattern, template, { budget }) => {
    return replace(text, regexOperand(pattern, budget), template, budget);
  }),
  define(
    'regex.template_match',
    ['string', 'string', 'string', 'string'],
    'boolean',
    (template, text, open, close, context) => {
      return matchRegex(templatePattern(template, open, close, context.budget), text, context);
    },
  ),
  define('regex.globs_match', ['string', 'string'], 'boolean', (left, right, { budget }) => {
    return globsIntersect(left, right, budget);
  }),
];
