// Turns nested terms into steps. Which steps share a unit decides the order of evaluation and what `not` covers,
// so this follows OPA: a call inside an expression is a unit of its own, and a reference stays with its expression.
import { MAX_DIGITS } from '../limits.js';
import { type Body, type Expression, type Span, type Term, type TermOf } from '../syntax/ast.js';
import { numberFromText } from '../values/index.js';
import type { Callees } from './callees.js';
import type { Names } from './names.js';
import {
  constant,
  fixedKey,
  type Pattern,
  type Step,
  type StepOf,
  temporary,
  type Unit,
  type Variable,
} from './normal-form.js';
import type { Problems } from './problems.js';
import { descend, type RuleNode } from './rule-tree.js';

export interface Surroundings {
  readonly tree: RuleNode;
  readonly names: Names;
  readonly callees: Callees;
  readonly problems: Problems;
}

/** Where the units of one expression go. */
export interface Output {
  readonly units: Unit[];
  readonly frame: Variable | undefined;
  readonly origin: Span | undefined;
}

export type Call = TermOf<'call' | 'operator'>;

export function addUnit({ units, frame, origin }: Output, steps: Step[], requires: Variable[] = []): void {
  if (steps.length > 0)
    units.push({ steps, requires: frame ? [frame, ...requires] : requires, frame, origin });
}

export abstract class TermFlattener {
  constructor(protected readonly around: Surroundings) {}

  protected abstract expressions(body: Body): Unit[];

  /** A body, then the terms that are evaluated for each of its solutions. */
  withHead(body: Body, head: readonly Term[]): { body: Unit[]; head: Pattern[] } {
    const units = this.expressions(body);
    const patterns = head.map((term) => {
      const out: Output = { units, frame: undefined, origin: term.span };
      const steps: Step[] = [];
      const pattern = this.pattern(term, steps, out);
      addUnit(out, steps);
      return pattern;
    });
    return { body: units, head: patterns };
  }

  /** Adds the term's references to `steps`, and its calls and comprehensions to `out`. */
  protected pattern(term: Term, steps: Step[], out: Output): Pattern {
    const inner = (part: Term): Pattern => this.pattern(part, steps, out);
    switch (term.kind) {
      case 'scalar':
        return constant(term.value);
      case 'number':
        return this.number(term);
      case 'name':
      case 'ref':
        return this.reference(term, steps, steps, out);
      case 'array':
      case 'set':
        return { kind: term.kind, items: term.items.map(inner) };
      case 'object':
        return { kind: 'object', entries: term.entries.map(([key, value]) => [inner(key), inner(value)]) };
      case 'comprehension':
        return this.collect(term, out);
      case 'template':
        return this.template(term, out);
      default:
        return this.innerCall(term, out);
    }
  }

  private number({ text, span }: TermOf<'number'>): Pattern {
    const exponent = Number(text.split(/e/i)[1] ?? 0);
    if (text.length + Math.abs(exponent) > MAX_DIGITS) {
      this.around.problems.invalidNumber(text, span);
      return constant(0);
    }
    return constant(numberFromText(text.replace(/^(-?)\./, '$10.')));
  }

  /** The read itself goes to `own`, and the references in its keys to `steps`. */
  protected reference(term: Term, own: Step[], steps: Step[], out: Output, lastKey?: Pattern): Pattern {
    const head = term.kind === 'ref' ? term.head : term;
    const base =
      head.kind === 'name' ? this.around.names.resolve(head.name, head.span) : this.pattern(head, steps, out);
    const keys = term.kind === 'ref' ? term.path.map((key) => this.pattern(key, steps, out)) : [];
    if (lastKey) keys.push(lastKey);
    if (base.kind !== 'global' && keys.length === 0) return base;

    const root = base.kind === 'global' ? base.root : base;
    const path = base.kind === 'global' ? [...base.path.map(constant), ...keys] : keys;
    const target = temporary(path.map(fixedKey).at(-1) ?? 'item');
    if (root === 'data') this.refuseFunction(path, term.span);
    own.push({ kind: 'read', target, root, path, span: term.span });
    return target;
  }

  private refuseFunction(path: readonly Pattern[], span: Span): void {
    const { node } = descend(this.around.tree, path.map(fixedKey));
    if (node?.kind === 'function') this.around.problems.functionAsValue(node.name, span);
  }

  private innerCall(term: Call, out: Output): Pattern {
    const steps: Step[] = [];
    const args = term.args.map((arg) => this.pattern(arg, steps, out));
    const { call } = this.call(term, args, false);
    addUnit(out, call ? [...steps, call] : steps);
    return call?.target ?? temporary('unresolved');
  }

  /** A call that is a whole expression may have one more argument, which is unified with its result. */
  protected call(
    term: Call,
    args: readonly Pattern[],
    isWhole: boolean,
  ): { call?: StepOf<'call'>; result?: Pattern | undefined } {
    const { span } = term;
    const resolved = this.around.callees.resolve(term, args, isWhole);
    if (resolved === undefined) return {};
    const { callee, arity } = resolved;
    const target = temporary(term.kind === 'call' ? (term.callee.at(-1) ?? '') : term.builtin);
    return {
      call: {
        kind: 'call',
        target,
        callee,
        isOperator: term.kind === 'operator',
        args: args.slice(0, arity),
        span,
      },
      result: args[arity],
    };
  }

  private collect({ into, head, body, span }: Omit<TermOf<'comprehension'>, 'kind'>, out: Output): Variable {
    const target = temporary(into);
    const flat = this.around.names.nested(() => this.withHead(body, head));
    addUnit(out, [{ kind: 'collect', target, into, ...flat, span }]);
    return target;
  }

  /** The set of a term's values, which is empty where the term is undefined. */
  protected valuesOf(term: Term, out: Output, modifiers: Expression['modifiers'] = []): Variable {
    const { span } = term;
    const value: Term = { kind: 'name', name: '$value', span };
    const body: Body = [
      { statement: { kind: 'assign', left: value, right: term }, negated: false, modifiers, span },
    ];
    return this.collect({ into: 'set', head: [value], body, span }, out);
  }

  private template({ parts, span }: TermOf<'template'>, out: Output): Pattern {
    const patterns = parts.map((part) => {
      if (typeof part === 'string') return constant(part);
      if (part.statement.kind === 'term' && !part.negated)
        return this.valuesOf(part.statement.term, out, part.modifiers);
      this.around.problems.invalidInterpolation(part.span);
      return constant('');
    });
    const target = temporary('text');
    addUnit(out, [{ kind: 'interpolate', target, parts: patterns, span }]);
    return target;
  }
}
