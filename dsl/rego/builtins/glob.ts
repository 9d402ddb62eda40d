import { LRUCache } from 'lru-cache';
import type { Budget } from '../../runtime/budget.js';
import { quoteRegex } from '../../runtime/regex.js';
import { countCodePoints } from '../../runtime/utf8.js';
import { spendOnText } from '../values/cost.js';
import type { Value } from '../values/index.js';
import { BuiltinError, define } from './definition.js';
import { stringsOperand } from './operands.js';
import { matchRegex } from './regex.js';

/** A class is one range (`[a-z]`) or a list of characters (`[abc]`), and not a mix of the two. */
const TOKEN =
  /\*\*|\[(?<not>!?)(?:(?<low>[^])-(?<high>[^])|(?![^]-)(?<list>(?:\\[^]|[^\\\]])+))\]|\\(?<escaped>[^]?)|[^]/gu;

const patterns = new LRUCache<string, string>({
  max: 1000,
  maxSize: 500_000,
  sizeCalculation: (regex) => regex.length,
});

function toRegex(glob: string, delimiters: string, budget: Budget): string {
  budget.spend(
    20 * (glob.length + delimiters.length) + (glob.length * (glob.length + delimiters.length)) / 8,
  );
  const withinPart = delimiters === '' ? '.' : `[^${classItems(delimiters)}]`;
  const wildcards = new Map([
    ['**', '.*'],
    ['*', `${withinPart}*`],
    ['?', withinPart],
  ]);
  let regex = '';
  let open = 0;
  for (const { 0: token, groups = {} } of glob.matchAll(TOKEN)) {
    if (token.startsWith('[')) {
      regex += toClass(groups);
    } else if (token === '{') {
      regex += '(?:';
      open++;
    } else if (open > 0 && (token === ',' || token === '}')) {
      regex += token === ',' ? '|' : ')';
      open -= Number(token === '}');
    } else {
      regex += wildcards.get(token) ?? quoteRegex(groups.escaped ?? token);
    }
  }
  return `(?s)^${regex}${')'.repeat(open)}$`;
}

function toClass({ not, low, high, list }: Record<string, string | undefined>): string {
  const negation = not === '!' ? '^' : '';
  if (low !== undefined && high !== undefined) return `[${negation}${classItems(low)}-${classItems(high)}]`;
  if (list === undefined || (list === '!' && not === ''))
    throw new BuiltinError('a class in the pattern is malformed');
  return `[${negation}${classItems(list.replace(/\\([^])/gu, '$1'))}]`;
}

function classItems(characters: string): string {
  return characters.replace(/[-[\\\]^:]/g, '\\$&');
}

/** `null` means none, and an empty array means the dot. */
function delimitersOperand(operand: Value[] | null, budget: Budget): string {
  if (operand === null) return '';
  const delimiters = stringsOperand(operand, 2, budget);
  if (delimiters.some((delimiter) => delimiter.length > 2 || countCodePoints(delimiter) !== 1)) {
    throw new BuiltinError('operand 2 must hold only single characters');
  }
  return delimiters.join('') || '.';
}

export const globs = [
  define('glob.match', ['string', 'null|array', 'string'], 'boolean', (glob, operand, text, context) => {
    const delimiters = delimitersOperand(operand, context.budget);
    const key = `${delimiters.length} ${delimiters}${glob}`;
    context.budget.spend(10);
    spendOnText(key.length, context.budget);
    let regex = patterns.get(key);
    if (regex === undefined) patterns.set(key, (regex = toRegex(glob, delimiters, context.budget)));
    return matchRegex(regex, text, context);
  }),
  define('glob.quote_meta', ['string'], 'string', (text, { budget }) => {
    budget.spend(4 + 2 * text.length);
    return text.replace(/[*?\\[\]{}]/g, '\\$&');
  }),
];
