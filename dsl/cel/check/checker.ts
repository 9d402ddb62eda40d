import type { Diagnostic } from '../../diagnostics.js';
import type { Budget } from '../../runtime/budget.js';
import { LimitExceeded } from '../../runtime/interrupts.js';
import type { Overload } from '../library/overload.js';
import {
  invalidLiteral,
  noFields,
  noMatchingOverload,
  notIterable,
  undefinedField,
  unexpectedType,
} from '../problems.js';
import { Failure, kindOf } from '../runtime/values.js';
import type { Item } from '../syntax/ast.js';
import { suggest } from './resolve.js';
import { type Call, type Expression, literalOf, type Local, type Loop, type Select } from './tree.js';
import {
  applySignature,
  BOOL,
  DYN,
  formatType,
  generalize,
  INT,
  overlaps,
  parameterOf,
  truncate,
  type Type,
  typeOf,
} from './types.js';

const ANY_OPTIONAL = typeOf('optional', DYN);
const ANY_MAP = typeOf('map', DYN, DYN);

function generalizeAll(types: readonly Type[]): Type {
  return types.length === 0 ? DYN : types.reduce(generalize);
}

function describeArguments({ member }: Call, types: readonly Type[]): string {
  const names = types.map(formatType);
  return member ? `${names[0]}.(${names.slice(1).join(', ')})` : `(${names.join(', ')})`;
}

/** After a problem the type is `dyn`, so that one mistake is reported once. */
class Checker {
  private readonly locals = new Map<Local, Type>();

  constructor(
    private readonly budget: Budget,
    private readonly problems: Diagnostic[],
  ) {}

  expect(node: Expression, expected: Type): Type {
    const type = truncate(this.infer(node));
    if (overlaps(type, expected)) return type;
    return this.report(unexpectedType(formatType(expected), formatType(type), node.location));
  }

  private check(node: Expression): Type {
    return this.expect(node, DYN);
  }

  private infer(node: Expression): Type {
    switch (node.kind) {
      case 'literal':
        return kindOf(node.value) === 'optional' ? ANY_OPTIONAL : typeOf(kindOf(node.value));
      case 'local':
        return this.locals.get(node.local) ?? DYN;
      case 'input':
        return node.input.type;
      case 'variable':
        return node.variable.type;
      case 'select':
        return this.select(node);
      case 'call':
        return this.call(node);
      case 'and':
      case 'or':
        for (const operand of node.operands) this.expect(operand, BOOL);
        return BOOL;
      case 'conditional':
        this.expect(node.condition, BOOL);
        return generalize(this.check(node.whenTrue), this.check(node.whenFalse));
      case 'list':
        return typeOf('list', this.items(node.items));
      case 'map':
        return typeOf(
          'map',
          generalizeAll(node.entries.map(({ key }) => this.check(key))),
          this.items(node.entries),
        );
      case 'loop':
        return this.loop(node);
      case 'let':
        this.locals.set(node.local, this.check(node.value));
        return this.check(node.body);
    }
  }

  private items(items: readonly Item<Expression>[]): Type {
    return generalizeAll(
      items.map(({ value, optional }) =>
        optional ? parameterOf(this.expect(value, ANY_OPTIONAL)) : this.check(value),
      ),
    );
  }

  private select(node: Select): Type {
    const operand = this.check(node.operand);
    const chained = operand.name === 'optional';
    const type = this.field(chained ? parameterOf(operand) : operand, node);
    if (node.mode === 'has') return BOOL;
    return chained || node.mode === 'optional' ? typeOf('optional', type) : type;
  }

  private field(container: Type, { field, location }: Select): Type {
    const { name, fields } = container;
    if (fields) {
      return fields.get(field) ?? this.report(undefinedField(field, suggest(field, fields.keys()), location));
    }
    if (name === 'map' || name === 'dyn') return parameterOf(container, 1);
    return this.report(noFields(formatType(container), location));
  }

  private call(node: Call): Type {
    const args = node.args.map((argument) => this.check(argument));
    const results: Type[] = [];
    node.overloads = node.overloads.filter((overload) => {
      const result = applySignature(overload, args);
      if (result) results.push(result);
      return result !== undefined;
    });
    const [first] = node.overloads;
    if (!first)
      return this.report(noMatchingOverload(node.name, describeArguments(node, args), node.location));

    const failure = this.checkLiterals(node, first);
    if (failure) this.report(invalidLiteral(node.name, failure.reason, node.location));
    // Kubernetes settles on `dyn` as soon as two overloads disagree.
    return new Set(results.map(formatType)).size === 1 ? generalizeAll(results) : DYN;
  }

  private checkLiterals({ args }: Call, overload: Overload): Failure | undefined {
    try {
      return overload.checkLiterals?.(args.map(literalOf), this.budget);
    } catch (error) {
      if (error instanceof LimitExceeded) return new Failure('the literals are too costly to compile');
      throw error;
    }
  }

  private loop(node: Loop): Type {
    const range = this.check(node.range);
    if (range.name !== 'list' && !overlaps(range, ANY_MAP)) {
      this.report(notIterable(formatType(range), node.range.location));
    }
    const key = range.name === 'list' ? INT : parameterOf(range);
    this.locals.set(node.first, node.second ? key : parameterOf(range));
    if (node.second) this.locals.set(node.second, parameterOf(range, range.name === 'list' ? 0 : 1));
    if (node.filter) this.expect(node.filter, BOOL);

    switch (node.collector) {
      case 'list':
        return typeOf('list', this.check(node.body));
      case 'map':
        return typeOf('map', key, this.check(node.body));
      case 'entries':
        this.expect(node.body, ANY_MAP);
        return ANY_MAP;
      default:
        this.expect(node.body, BOOL);
        return BOOL;
    }
  }

  private report(problem: Diagnostic): Type {
    this.problems.push(problem);
    return DYN;
  }
}

/** Gives the expression's type, and leaves each call with the overloads that its arguments could fit. */
export function checkTypes(node: Expression, expected: Type, budget: Budget, problems: Diagnostic[]): Type {
  return new Checker(budget, problems).expect(node, expected);
}
