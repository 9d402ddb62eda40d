// Builds terms from what the grammar has matched.
import type { IToken } from 'chevrotain';
import { MAX_CHAIN } from '../limits.js';
import { dottedPath, type Iteration, type Span, type Statement, type Term } from './ast.js';
import { syntaxError } from './errors.js';
import * as T from './tokens.js';

/** From the loosest to the tightest. All associate to the left. */
const PRECEDENCE: readonly Readonly<Record<string, string>>[] = [
  { in: 'internal.member_2' },
  { '==': 'equal', '!=': 'neq', '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' },
  { '|': 'or' },
  { '&': 'and' },
  { '+': 'plus', '-': 'minus' },
  { '*': 'mul', '/': 'div', '%': 'rem' },
];

const OPERATORS = new Map(
  PRECEDENCE.flatMap((level, rank) =>
    Object.entries(level).map(([symbol, builtin]) => [symbol, { builtin, rank }] as const),
  ),
);

export function spanning(first: Span, last: Span): Span {
  return { ...first, end: last.end };
}

export function operator(builtin: string, first: Term, ...rest: Term[]): Term {
  const span = spanning(first.span, (rest.at(-1) ?? first).span);
  return { kind: 'operator', builtin, args: [first, ...rest], span };
}

/** Groups `first op term op term …` by precedence. */
export function infix(first: Term, rest: readonly (readonly [IToken, Term])[]): Term {
  if (rest.length > MAX_CHAIN) {
    throw syntaxError(`an expression has more than ${MAX_CHAIN} operators`, first.span);
  }
  let position = 0;
  const climb = (start: Term, minimumRank: number): Term => {
    let left = start;
    for (let next = rest[position]; next !== undefined; next = rest[position]) {
      const found = OPERATORS.get(next[0].image);
      if (found === undefined || found.rank < minimumRank) break;
      position++;
      left = operator(found.builtin, left, climb(next[1], found.rank + 1));
    }
    return left;
  };
  return climb(first, 0);
}

function unquote(quoted: string, span: Span): string {
  try {
    const json = quoted.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1));
    return (JSON.parse(json) as string).replace(/\p{Surrogate}/gu, '\ufffd');
  } catch {
    throw syntaxError('this string has an invalid escape', span);
  }
}

export function constant({ tokenType, image }: IToken, span: Span): Term {
  if (tokenType === T.QuotedString) return { kind: 'scalar', value: unquote(image, span), span };
  if (tokenType === T.RawString) return { kind: 'scalar', value: image.slice(1, -1), span };
  return { kind: 'scalar', value: image === 'null' ? null : image === 'true', span };
}

export function templateText({ tokenType, image }: IToken, span: Span): string {
  if (tokenType !== T.QuotedText) return image.replaceAll('\\{', '{');
  return unquote(`"${image.replace(/\\./g, (escape) => (escape === '\\{' ? '{' : escape))}"`, span);
}

export function number(text: string, span: Span): Term {
  if (/^0\d/.test(text)) throw syntaxError('a number cannot start with 0', span);
  return { kind: 'number', text, span };
}

export function negative(term: Term, span: Span): Term {
  if (term.kind === 'number' && !term.text.startsWith('-')) return { ...term, text: `-${term.text}`, span };
  return { kind: 'operator', builtin: 'minus', args: [{ kind: 'number', text: '0', span }, term], span };
}

export function step(base: Term, key: Term, span: Span): Term {
  if (base.kind !== 'ref') return { kind: 'ref', head: base, path: [key], span };
  if (base.path.length >= MAX_CHAIN) throw syntaxError(`a reference has more than ${MAX_CHAIN} steps`, span);
  return { kind: 'ref', head: base.head, path: [...base.path, key], span };
}

export function call(target: Term, args: Term[], span: Span): Term {
  const callee = dottedPath(target);
  if (callee === undefined) throw syntaxError('only a name can be called', span);
  const isEmptySet = callee.length === 1 && callee[0] === 'set' && args.length === 0;
  return isEmptySet ? { kind: 'set', items: [], span } : { kind: 'call', callee, args, span };
}

/** Braces hold a set or an object, by whether their items have values. */
export function braces(items: readonly (readonly [Term, Term | undefined])[], span: Span): Term {
  const entries = items.filter((item): item is [Term, Term] => item[1] !== undefined);
  if (entries.length === items.length) return { kind: 'object', entries, span };
  if (entries.length === 0) return { kind: 'set', items: items.map(([item]) => item), span };
  throw syntaxError('either every item in braces has a value, or none has', span);
}

export function iteration(targets: readonly Term[], domain: Term): Iteration {
  const [first, second, extra] = targets;
  if (first === undefined || extra !== undefined) {
    throw syntaxError('expected "value in …" or "key, value in …"', (extra ?? domain).span);
  }
  return second === undefined
    ? { key: undefined, value: first, domain }
    : { key: first, value: second, domain };
}

export function declaration(targets: readonly Term[]): Statement {
  const names = targets.map((term) => {
    if (term.kind !== 'name') throw syntaxError('expected a variable, or "in" after the pattern', term.span);
    return term;
  });
  return { kind: 'declare', names };
}
