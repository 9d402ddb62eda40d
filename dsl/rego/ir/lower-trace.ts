// Adds the statements that tell a `Tracer` how one clause fares.
import type { RuleName } from '../../policy.js';
import { constant, patternsOf, type Step, variablesIn } from '../checks/normal-form.js';
import * as events from '../runtime/trace.js';
import { type Span, textOf } from '../syntax/ast.js';
import { helper, host, type Local, type Operand, Variance } from './ir.js';
import type { BodyWriter } from './lower-patterns.js';

export class TraceLowering {
  private readonly trace: Local;
  /** The expression of the clause's own body that is being lowered. Inner bodies report only that they are reached. */
  private attempt: Local | undefined;
  private innerExpressions = 0;
  private readonly labels = new Map<Step, string>();

  constructor(
    private readonly top: BodyWriter,
    rule: RuleName,
  ) {
    this.trace = top.let('trace', helper(events.traceClause, Variance.always, top.frame, host(rule, 'rule')));
    top.body.push({ kind: 'watch', trace: this.trace, span: top.span });
  }

  enter(expression: Span, out: BodyWriter): void {
    const location = host(expression, 'location');
    if (out === this.top) {
      this.attempt = out.let('attempt', helper(events.traceAttempt, Variance.always, this.trace, location));
    } else {
      this.innerExpressions++;
      this.tell(out, events.traceReached, this.trace, location);
    }
  }

  pass(out: BodyWriter): void {
    if (out !== this.top) {
      this.innerExpressions--;
    } else if (this.attempt) {
      this.tell(out, events.tracePassed, this.attempt);
      this.attempt = undefined;
    }
  }

  held(out: BodyWriter): void {
    this.tell(out, events.traceHeld, this.trace);
  }

  before(step: Step, out: BodyWriter): void {
    for (const variable of variablesIn(patternsOf(step))) {
      const value = out.valueOf(variable);
      if (value && variable.span && /^(?!_$)\w/.test(variable.name)) this.note(out, variable.name, value);
    }
    if (!isWorthShowing(step)) return;
    const label = labelOf(step, out);
    this.labels.set(step, label);
    this.note(out, label);
  }

  after(step: Step, out: BodyWriter): void {
    const label = this.labels.get(step);
    if (label !== undefined && isWorthShowing(step)) this.note(out, label, out.evaluate(step.target));
  }

  private note(out: BodyWriter, text: string, ...value: Operand[]): void {
    if (this.attempt && this.innerExpressions === 0) {
      this.tell(out, events.traceValue, this.attempt, constant(text), ...value);
    }
  }

  private tell(out: BodyWriter, event: (...args: never[]) => true, ...args: Operand[]): void {
    out.check(helper(event, Variance.always, ...args));
  }
}

/** The read of `some x in xs` is written `xs`, but gives an item, or nothing where there is none. */
function labelOf(step: Step, out: BodyWriter): string {
  const key = step.kind === 'read' ? step.path.at(-1) : undefined;
  const ranges = key?.kind === 'variable' && !key.span && !out.valueOf(key);
  return textOf(step.span) + (ranges ? '[_]' : '');
}

/** References and calls of named functions. What an operator gives follows from its operands. */
function isWorthShowing(step: Step): step is Step & { kind: 'read' | 'call' } {
  return step.kind === 'read' || (step.kind === 'call' && !step.isOperator);
}
