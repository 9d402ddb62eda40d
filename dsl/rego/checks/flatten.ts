// Turns expressions into units of steps.
import {
  type Body,
  type Branch,
  dottedPath,
  type Expression,
  type Iteration,
  type Modifier,
  type Span,
  type Statement,
  type Term,
} from '../syntax/ast.js';
import { addUnit, type Output, TermFlattener } from './flatten-terms.js';
import { isAssignable } from './names.js';
import {
  type Clause,
  type Override,
  ownVariables,
  type Pattern,
  type Step,
  temporary,
  type Unit,
  type Variable,
} from './normal-form.js';
import { descend, type PlacedRule } from './rule-tree.js';

/** The steps of an expression: those that evaluate its operands, and those that the classic `not` covers. */
interface Parts {
  readonly operands: Step[];
  readonly core: Step[];
}

type ObjectPattern = Extract<Pattern, { kind: 'object' }>;

function pairByKey(left: ObjectPattern, right: ObjectPattern): [Pattern, Pattern][] | undefined {
  const nameOf = (key: Pattern): unknown => (key.kind === 'constant' ? key.value : key);
  const values = new Map(right.entries.map(([key, value]) => [nameOf(key), value]));
  const pairs = left.entries.flatMap(([key, value]): [Pattern, Pattern][] => {
    const other = values.get(nameOf(key));
    values.delete(nameOf(key));
    return other ? [[value, other]] : [];
  });
  return pairs.length === left.entries.length && pairs.length === right.entries.length ? pairs : undefined;
}

/** Two literals of one shape unify part by part, so that each side can bind variables of the other. */
function unify(left: Pattern, right: Pattern, span: Span): Step[] {
  let pairs: [Pattern, Pattern][] | undefined;
  if (left.kind === 'array' && right.kind === 'array' && left.items.length === right.items.length) {
    pairs = left.items.map((item, index) => [item, right.items[index] ?? item]);
  } else if (left.kind === 'object' && right.kind === 'object') {
    pairs = pairByKey(left, right);
  }
  return pairs?.length
    ? pairs.flatMap(([a, b]) => unify(a, b, span))
    : [{ kind: 'unify', left, right, span }];
}

const wildcard = (span: Span): Term => ({ kind: 'name', name: '_', span });

/** Flattens one clause or one query. */
export class Flattener extends TermFlattener {
  clause({ rule, keys }: PlacedRule, { value, body, span }: Branch): Clause {
    this.around.names.declare(rule.parameters);
    const out: Output = { units: [], frame: undefined, origin: undefined };
    const parameters = rule.parameters.map((term) => {
      const parameter = temporary(term.kind === 'name' ? term.name : 'argument');
      const steps: Step[] = [];
      const pattern = this.pattern(term, steps, out);
      const origin = term.kind === 'name' ? undefined : term.span;
      addUnit({ ...out, origin }, [...steps, ...unify(pattern, parameter, term.span)]);
      return parameter;
    });
    const flat = this.withHead(body, [...keys, value ?? { kind: 'scalar', value: true, span }]);
    return { parameters, body: [...out.units, ...flat.body], head: flat.head, span };
  }

  expressions(body: Body): Unit[] {
    const units: Unit[] = [];
    for (const expression of body) this.expression(expression, units);
    return units;
  }

  private expression({ statement, negated, modifiers, span }: Expression, units: Unit[]): void {
    const frame = this.frame(modifiers, { units, frame: undefined, origin: span });
    const out: Output = { units, frame, origin: span };
    const parts: Parts = { operands: [], core: [] };
    this.statement(statement, parts, out, span);
    const steps = [...parts.operands, ...parts.core];
    if (!negated) return addUnit(out, steps);

    if (statement.kind === 'assign') this.around.problems.assignmentInNegation(span);
    const body: Unit[] = [];
    addUnit({ units: body, frame: undefined, origin: undefined }, parts.core);
    const written = steps.flatMap(ownVariables).filter((variable) => variable.span !== undefined);
    addUnit(out, [...parts.operands, { kind: 'not', body, span }], written);
  }

  private statement(statement: Statement, parts: Parts, out: Output, span: Span): void {
    const { names, problems } = this.around;
    switch (statement.kind) {
      case 'term': {
        const equation = this.spelledEquation(statement.term);
        return equation
          ? this.statement(equation, parts, out, span)
          : this.condition(statement.term, parts, out);
      }
      case 'declare':
        return names.declare(statement.names);
      case 'some':
        return this.some(statement, parts, out, span);
      case 'every':
        return this.every(statement, parts, out, span);
      case 'not':
        parts.core.push({ kind: 'not', body: names.nested(() => this.expressions(statement.body)), span });
        return;
      case 'unify': {
        const left = this.side(statement.left, parts, out);
        return this.unifyInto(parts, left, this.side(statement.right, parts, out), span);
      }
      case 'assign': {
        const right = this.side(statement.right, parts, out);
        if (!isAssignable(statement.left)) problems.cannotAssign(statement.left.span);
        names.declare([statement.left]);
        return this.unifyInto(parts, this.side(statement.left, parts, out), right, span);
      }
    }
  }

  /** `eq(a, b)` is `a = b`, and `assign(a, b)` is `a := b`. */
  private spelledEquation(term: Term): Statement | undefined {
    if (term.kind !== 'call') return undefined;
    const { callees } = this.around;
    const [left, right, other] = term.args;
    if (left === undefined || right === undefined || other !== undefined) return undefined;
    if (callees.isBuiltin(term, 'eq')) return { kind: 'unify', left, right };
    return callees.isBuiltin(term, 'assign') ? { kind: 'assign', left, right } : undefined;
  }

  private unifyInto({ core }: Parts, left: Pattern, right: Pattern, span: Span): void {
    for (const step of unify(left, right, span)) core.push(step);
  }

  /** A reference that is a whole side of an equation, or the whole expression, is covered by `not`. */
  private side(term: Term, { operands, core }: Parts, out: Output): Pattern {
    const isReference = term.kind === 'name' || term.kind === 'ref';
    return isReference ? this.reference(term, core, operands, out) : this.pattern(term, operands, out);
  }

  private condition(term: Term, parts: Parts, out: Output): void {
    const { span } = term;
    if (term.kind !== 'call' && term.kind !== 'operator') {
      const value = this.side(term, parts, out);
      parts.core.push({ kind: 'test', value, span });
      return;
    }
    const { callees } = this.around;
    if (callees.isBuiltin(term, 'print')) return this.print(term.args, parts, span);
    const isEquation = callees.isBuiltin(term, 'equal') && term.args.length === 2;
    const args = term.args.map((arg) =>
      isEquation ? this.side(arg, parts, out) : this.pattern(arg, parts.operands, out),
    );
    const { call, result } = this.call(term, args, true);
    if (call === undefined) return;
    parts.core.push(call);
    if (result) this.unifyInto(parts, result, call.target, span);
    else parts.core.push({ kind: 'test', value: call.target, span });
  }

  private print(args: readonly Term[], { core }: Parts, span: Span): void {
    const inner: Output = { units: [], frame: undefined, origin: undefined };
    const head = args.map((arg) => this.valuesOf(arg, inner));
    core.push({ kind: 'print', body: inner.units, head, span });
  }

  private some({ key, value, domain }: Iteration, parts: Parts, out: Output, span: Span): void {
    const position = temporary('key');
    const item = this.reference(domain, parts.core, parts.operands, out, position);
    this.around.names.declare(key ? [key, value] : [value]);
    if (key) this.unifyInto(parts, this.pattern(key, parts.operands, out), position, span);
    this.unifyInto(parts, this.pattern(value, parts.operands, out), item, span);
  }

  private every(statement: Iteration & { body: Body }, parts: Parts, out: Output, span: Span): void {
    const { names } = this.around;
    const domain = this.pattern(statement.domain, parts.operands, out);
    const key = temporary('key');
    const value = temporary('item');
    const body = names.nested(() => {
      const targets = [statement.key ?? wildcard(span), statement.value];
      names.declare(targets);
      const inner: Output = { units: [], frame: undefined, origin: undefined };
      const steps: Step[] = [];
      const matches = targets.flatMap((term, index) =>
        unify(this.pattern(term, steps, inner), index ? value : key, span),
      );
      addUnit(inner, [...steps, ...matches]);
      return [...inner.units, ...this.expressions(statement.body)];
    });
    parts.core.push({ kind: 'every', key, value, domain, body, span });
  }

  /** Adds the step that makes the frame of a `with`. Its values are evaluated outside that frame. */
  private frame(modifiers: readonly Modifier[], out: Output): Variable | undefined {
    const [first] = modifiers;
    if (first === undefined) return undefined;
    const steps: Step[] = [];
    const overrides = modifiers.flatMap((modifier) => this.override(modifier, steps, out) ?? []);
    const target = temporary('frame');
    addUnit(out, [...steps, { kind: 'with', target, overrides, span: first.target.span }]);
    return target;
  }

  private override({ target, value }: Modifier, steps: Step[], out: Output): Override | undefined {
    const { callees, names, problems, tree } = this.around;
    const callee = callees.replaced(target);
    if (callee) {
      const isLocal = value.kind === 'name' && names.declared(value.name) !== undefined;
      const replacement = isLocal ? undefined : callees.replacement(value, callee);
      return { kind: 'function', callee, value: replacement ?? this.pattern(value, steps, out) };
    }
    const [name = '', ...rest] = dottedPath(target) ?? [];
    const base = names.globals.get(name);
    if (base === undefined) return void problems.invalidWithTarget(target.span);
    const path = [...base.path, ...rest];
    const { node, depth } = descend(tree, path);
    if (base.root === 'data' && node && depth < path.length && !tree.find(path)) {
      problems.partialReplacement(node.name, target.span);
    }
    return { kind: base.root, path, value: this.pattern(value, steps, out) };
  }
}
