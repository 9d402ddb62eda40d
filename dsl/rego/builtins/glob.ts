import { LRUCache } from 'lru-cache';
import type { Budget } from '../../runtime/budget.js';
import { quoteRegex, type Regex } from '../../runtime/regex.js';
import { countCodePoints } from '../../runtime/utf8.js';
import { spendOnText } from '../values/cost.js';
import type { Value } from '../values/index.js';
import { BuiltinError, define } from './definition.js';
import { stringsOperand } from './operands.js';
import { regexOperand } from './regex.js';

/** A class is one range (`[a-z]`) or a list of characters (`[abc]`), and not a mix of the two. */
const TOKEN =
  /\*\*|\[(?<not>!?)(?:(?<low>[^])-(?<high>[^])|(?![^]-)(?<list>(?:\\[^]|[^\\\]])+))\]|\\(?<escaped>[^]?)|[^*?[\\{},]+|[^]/gu;

const patterns = new LRUCache<string, string>({
  max: 1000,
  maxSize: 500_000,
  sizeCalculation: (regex) => regex.length,
});

function toRegex(glob: string, delimiters: string): string {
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

/** False where the text before the first wildcard, or after the last, rules a match out. That spares compiling. */
function endsFit(glob: string, text: string, budget: Budget): boolean {
  budget.spend(2 + (glob.length >> 3));
  if (/[[{\\]/.test(glob)) return true;
  const first = glob.search(/[*?]/);
  if (first < 0) return glob === text;
  const last = Math.max(glob.lastIndexOf('*'), glob.lastIndexOf('?'));
  return text.startsWith(glob.slice(0, first)) && text.endsWith(glob.slice(last + 1));
}

/** Each evaluation pays once for a glob, whether or not it is still translated. */
function compileGlob(glob: string, delimiters: string, budget: Budget): Regex {
  const key = `${delimiters.length} ${delimiters}${glob}`;
  spendOnText(16 + key.length, budget);
  const used = budget.recall<Map<string, Regex>>(patterns) ?? budget.note(patterns, new Map<string, Regex>());
  let regex = used.get(key);
  if (regex) return regex;
  budget.spend(40 + 3 * key.length + Math.floor((glob.length * key.length) / 16));
  const pattern = patterns.get(key) ?? toRegex(glob, delimiters);
  patterns.set(key, pattern);
  used.set(key, (regex = regexOperand(pattern, budget)));
  return regex;
}

export const globs = [
  define('glob.match', ['string', 'null|array', 'string'], 'boolean', (glob, operand, text, { budget }) => {
    const delimiters = delimitersOperand(operand, budget);
    return endsFit(glob, text, budget) && compileGlob(glob, delimiters, budget).test(text, budget);
  }),
  define('glob.quote_meta', ['string'], 'string', (text, { budget }) => {
    budget.spend(4 + 2 * text.length);
    return text.replace(/[*?\\[\]{}]/g, '\\$&');
  }),
];
