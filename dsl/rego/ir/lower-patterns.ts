// Lowers patterns: builds those whose variables are bound, and takes values apart for the rest.
import type { Budget } from '../../runtime/budget.js';
import { LimitExceeded } from '../../runtime/interrupts.js';
import { BUILTINS } from '../builtins/index.js';
import { constant, partsOf, type Pattern, type Variable } from '../checks/normal-form.js';
import { isArrayOfLength, isObjectOfSize, makeCollection } from '../runtime/collections.js';
import type { Span } from '../syntax/ast.js';
import { type Body, helper, type Local, local, type Operand, type Operation, Variance } from './ir.js';

export function equality(frame: Local, left: Operand, right: Operand): Operation {
  const builtin = BUILTINS.get('equal');
  if (builtin === undefined) throw new TypeError('the built-in "equal" is missing');
  return { kind: 'builtin', builtin, args: [frame, left, right] };
}

/** Writes the statements of one body, and knows which variables are bound at its end. */
export class BodyWriter {
  readonly body: Body = [];
  private readonly bindings = new Map<Variable, Operand>();
  /** Locals that no variable of the source has named yet. */
  private readonly anonymous = new Set<Local>();

  /** `frame` and `span` follow the step that is being lowered. `isOrdered` if the order of solutions matters. */
  constructor(
    public frame: Local,
    public span: Span,
    readonly isOrdered: boolean,
    private readonly budget: Budget,
    private readonly outer?: BodyWriter,
  ) {}

  nested(isOrdered: boolean): BodyWriter {
    return new BodyWriter(this.frame, this.span, isOrdered, this.budget, this);
  }

  valueOf(variable: Variable): Operand | undefined {
    return this.bindings.get(variable) ?? this.outer?.valueOf(variable);
  }

  isBound(pattern: Pattern): boolean {
    if (pattern.kind === 'variable') return this.valueOf(pattern) !== undefined;
    return partsOf(pattern).every((part) => this.isBound(part));
  }

  let(name: string, operation: Operation): Local {
    const target = this.fresh(name);
    this.body.push({ kind: 'let', target, operation, span: this.span });
    return target;
  }

  check(operation: Operation): void {
    this.body.push({ kind: 'check', operation, span: this.span });
  }

  scan(collection: Operand): { key: Local; value: Local } {
    const iteration = { key: this.fresh('key'), value: this.fresh('item') };
    this.body.push({ kind: 'scan', ...iteration, collection, span: this.span });
    return iteration;
  }

  get(collection: Operand, key: Operand): Local {
    const name = key.kind === 'constant' && typeof key.value === 'string' ? key.value : 'item';
    return this.let(name, { kind: 'get', args: [collection, key] });
  }

  /** The value of a pattern whose variables are all bound. */
  evaluate(pattern: Pattern): Operand {
    if (pattern.kind === 'constant') return pattern;
    if (pattern.kind === 'variable') {
      const value = this.valueOf(pattern);
      if (value === undefined) throw new TypeError(`${pattern.name} is used before it is bound`);
      return value;
    }
    const args = partsOf(pattern).map((part) => this.evaluate(part));
    if (args.every((arg) => arg.kind === 'constant')) {
      try {
        return constant(
          makeCollection(
            pattern.kind,
            args.map(({ value }) => value),
            this.budget,
          ),
        );
      } catch (error) {
        if (!(error instanceof LimitExceeded)) throw error;
      }
    }
    return this.let(pattern.kind, { kind: 'make', into: pattern.kind, args });
  }

  /** Binds the pattern's unbound variables to the parts of a value, and compares the rest. */
  match(pattern: Pattern, value: Operand): void {
    if (this.isBound(pattern)) return this.check(equality(this.frame, this.evaluate(pattern), value));
    if (pattern.kind === 'variable') return this.bind(pattern, value);
    if (pattern.kind === 'array') {
      this.check(helper(isArrayOfLength, Variance.never, value, constant(pattern.items.length)));
      pattern.items.forEach((item, index) => this.match(item, this.get(value, constant(index))));
    } else if (pattern.kind === 'object') {
      this.check(helper(isObjectOfSize, Variance.never, this.frame, value, constant(pattern.entries.length)));
      for (const [key, part] of pattern.entries) this.match(part, this.get(value, this.evaluate(key)));
    }
  }

  bind(variable: Variable, value: Operand): void {
    this.bindings.set(variable, value);
    const isNamed = variable.span !== undefined && variable.name !== '_';
    if (isNamed && value.kind === 'local' && this.anonymous.delete(value)) value.name = variable.name;
  }

  private fresh(name: string): Local {
    const made = local(name);
    this.anonymous.add(made);
    return made;
  }
}
