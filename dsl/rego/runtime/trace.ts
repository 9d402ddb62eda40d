// What code compiled with `trace` calls. The events give true, so that none of them stops a body.
import type { SourceLocation } from '../../diagnostics.js';
import type { RuleName, Tracer } from '../../policy.js';
import { Budget } from '../../runtime/budget.js';
import { LimitExceeded } from '../../runtime/interrupts.js';
import { render, type Value } from '../values/index.js';
import type { Frame } from './frame.js';

/** Showing a value is not the policy's work, so it has a small budget of its own. */
const STEPS_PER_VALUE = 2_000;
const MAX_SHOWN = 200;

function show(value: Value | undefined): string {
  if (value === undefined) return 'undefined';
  try {
    const text = render(value, new Budget(STEPS_PER_VALUE));
    return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
  } catch (error) {
    if (error instanceof LimitExceeded) return '(too large to show)';
    throw error;
  }
}

/** One evaluation of one expression. */
class Attempt {
  readonly values = new Map<string, Value | undefined>();

  constructor(
    readonly clause: ClauseTrace,
    readonly location: SourceLocation,
  ) {}
}

/** One evaluation of one clause. An expression has stopped it if anything else happens before it holds. */
export class ClauseTrace {
  private pending: Attempt | undefined;

  constructor(
    readonly tracer: Tracer | undefined,
    readonly rule: RuleName,
  ) {}

  attempt(location: SourceLocation): Attempt {
    this.end();
    this.tracer?.reached(location);
    return (this.pending = new Attempt(this, location));
  }

  pass(attempt: Attempt): void {
    if (this.pending === attempt) this.pending = undefined;
    this.end();
  }

  end(): void {
    const { pending, tracer } = this;
    this.pending = undefined;
    if (pending === undefined || tracer === undefined) return;
    const values = Object.fromEntries([...pending.values].map(([text, value]) => [text, show(value)]));
    tracer.stopped(this.rule, pending.location, values);
  }
}

export function traceClause(frame: Frame, rule: RuleName): ClauseTrace {
  return new ClauseTrace(frame.surroundings.tracer, rule);
}

export function traceAttempt(clause: ClauseTrace, location: SourceLocation): Attempt {
  return clause.attempt(location);
}

export function traceReached(clause: ClauseTrace, location: SourceLocation): true {
  clause.tracer?.reached(location);
  return true;
}

export function traceValue(attempt: Attempt, text: string, value?: Value): true {
  attempt.values.set(text, value);
  return true;
}

export function tracePassed(attempt: Attempt): true {
  attempt.clause.pass(attempt);
  return true;
}

export function traceHeld(clause: ClauseTrace): true {
  clause.tracer?.held(clause.rule);
  return true;
}
