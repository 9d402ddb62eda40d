// Builds rules and imports from what the grammar has matched, and holds them to their version's syntax.
import { MAX_HEAD_LENGTH } from '../limits.js';
import {
  type Body,
  type Branch,
  dottedPath,
  type Import,
  type RegoVersion,
  type Rule,
  type Span,
  stringOf,
  type Term,
} from './ast.js';
import { syntaxError } from './errors.js';
import { FUTURE_KEYWORDS } from './tokens.js';

export interface RuleBody {
  readonly body: Body;
  readonly hasIf: boolean;
}

/** A head or an `else`, with what follows it. */
export interface Clause {
  readonly value: Term | undefined;
  readonly body: RuleBody | undefined;
  readonly span: Span;
}

export interface WrittenRule {
  readonly isDefault: boolean;
  readonly reference: Term;
  readonly parameters: readonly Term[] | undefined;
  readonly member: Term | undefined;
  readonly first: Clause;
  readonly elses: readonly Clause[];
  /** Further bodies for the same head: `p { a } { b }`. */
  readonly alternatives: readonly Branch[];
}

function problemWith(rule: WrittenRule, version: RegoVersion): string | undefined {
  const { reference, parameters, member, first, elses } = rule;
  const path = reference.kind === 'ref' ? reference.path : [];
  if (path.length >= MAX_HEAD_LENGTH) return `the head of a rule has more than ${MAX_HEAD_LENGTH} names`;
  const isBare = !first.value && !first.body && !member && !parameters;
  if (isBare && (path.length === 0 || version === 'v1')) return 'a rule needs a value or a body';
  if (member && (parameters ?? first.value)) return 'a "contains" rule has neither parameters nor a value';
  if (parameters && path.some((step) => stringOf(step) === undefined)) {
    return 'the name of a function cannot be computed';
  }
  if (rule.isDefault && (!first.value || first.body)) return 'a default rule has a value and no body';
  if (rule.isDefault && elses.length > 0) return 'a default rule cannot have "else"';
  if (version === 'v1' && [first, ...elses].some(({ body }) => body?.hasIf === false)) {
    return 'in Rego v1, "if" comes before the body of a rule';
  }
  return undefined;
}

export function rules(written: WrittenRule, version: RegoVersion): Rule[] {
  const { reference, parameters, first, isDefault } = written;
  const head = reference.kind === 'ref' ? reference.head : reference;
  const name = head.kind === 'name' ? head.name : '';
  const problem = problemWith(written, version);
  if (problem !== undefined) throw syntaxError(problem, first.span);

  const steps = reference.kind === 'ref' ? reference.path : [];
  // Without "if" or a value, `p[x]` is v0's way to write `p contains x`.
  const isLegacySet =
    steps.length === 1 && !(written.member ?? parameters ?? first.value ?? first.body?.hasIf);
  const member = isLegacySet ? steps[0] : written.member;
  const path = isLegacySet ? [] : steps;
  if (written.elses[0] && (member ?? path.some((step) => step.kind === 'name'))) {
    throw syntaxError('"else" cannot follow a rule that defines many values', written.elses[0].span);
  }

  const value = member ?? first.value;
  const shared = { name, path, parameters: parameters ?? [], contains: member !== undefined, isDefault };
  const branches = [{ ...first, value }, ...written.elses].map((clause) => ({
    ...clause,
    body: clause.body?.body ?? [],
  }));
  return [
    { ...shared, branches, span: first.span },
    ...written.alternatives.map((branch) => ({
      ...shared,
      branches: [{ ...branch, value }],
      span: branch.span,
    })),
  ];
}

export function packagePath(reference: Term): string[] {
  const path = dottedPath(reference);
  if (path === undefined) throw syntaxError('a package path holds only names and strings', reference.span);
  if (path.length > MAX_HEAD_LENGTH)
    throw syntaxError(`a package path has more than ${MAX_HEAD_LENGTH} names`, reference.span);
  return path;
}

function isLanguageImport([root, second, word, ...rest]: readonly string[]): boolean {
  if (root === 'rego') return second === 'v1' && word === undefined;
  const isKeyword = word === undefined || word === 'not' || FUTURE_KEYWORDS.some(({ name }) => name === word);
  return root === 'future' && second === 'keywords' && isKeyword && rest.length === 0;
}

export function importOf(reference: Term, alias: string | undefined, span: Span): Import {
  const path = dottedPath(reference);
  if (path === undefined) throw syntaxError('an import path holds only names and strings', span);
  if (path[0] !== 'data' && path[0] !== 'input' && !(isLanguageImport(path) && alias === undefined)) {
    throw syntaxError(
      `cannot import ${path.join('.')}: expected data, input, future.keywords or rego.v1`,
      span,
    );
  }
  return { path, alias, span };
}
