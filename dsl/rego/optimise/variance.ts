// Finds how often each value can change, and marks the costly ones that are worth keeping between uses.
import {
  type Body,
  type Local,
  type Operand,
  type Operation,
  type Routine,
  type Statement,
  Variance,
} from '../ir/ir.js';
import { bodiesOf, freeLocals, innerBody, operationOf, routinesOf, statementsIn } from '../ir/walk.js';

function highest(variances: Iterable<Variance>): Variance {
  let result: Variance = Variance.never;
  for (const variance of variances) if (variance > result) result = variance;
  return result;
}

function ofOperation(operation: Operation | undefined): Variance {
  switch (operation?.kind) {
    case 'root':
      return operation.root === 'parameters' ? Variance.perBinding : Variance.perEvaluation;
    case 'inventory':
      return Variance.perEvaluation;
    case 'builtin':
      return operation.builtin.pure ? Variance.never : Variance.perEvaluation;
    case 'helper':
      return operation.variance;
    default:
      return Variance.never;
  }
}

export class Variances {
  private readonly routines = new Map<Routine, Variance>();

  /** That of a routine's result, were its arguments fixed. */
  ofRoutine(routine: Routine): Variance {
    const variance = this.routines.get(routine) ?? this.ofStatements(bodiesOf(routine));
    this.routines.set(routine, variance);
    return variance;
  }

  /** That of what statements do, were the locals that they read fixed. */
  ofStatements(bodies: readonly Body[]): Variance {
    return highest(
      statementsIn(bodies).flatMap((statement) => [
        ofOperation(operationOf(statement)),
        ...routinesOf(statement).map((routine) => this.ofRoutine(routine)),
      ]),
    );
  }

  /** Those of a routine's locals. One that is missing, such as a parameter, always varies. */
  ofLocals(routine: Routine): Map<Operand, Variance> {
    const locals = new Map<Operand, Variance>([[routine.frame, Variance.never]]);
    const ofLocal = (read: Local): Variance => locals.get(read) ?? Variance.always;
    for (const statement of statementsIn(bodiesOf(routine))) {
      if (statement.kind !== 'let' || hasState(statement.operation)) continue;
      const inputs = [...freeLocals([statement])].map(ofLocal);
      locals.set(statement.target, highest([this.ofStatements([[statement]]), ...inputs]));
    }
    return locals;
  }
}

/** The frame of a `with` is changed after it is made, and an open package belongs to its frame. */
function hasState(operation: Operation): boolean {
  return operation.kind === 'helper' && operation.variance !== Variance.never;
}

const CHEAP_BUILTINS = new Set(['equal', 'neq', 'lt', 'lte', 'gt', 'gte']);

function isWorthKeeping(operation: Operation, variance: Variance, isRepeated: boolean): boolean {
  if (variance === Variance.always || (variance === Variance.perEvaluation && !isRepeated)) return false;
  if (operation.kind === 'call') return operation.routine.parameters.length > 0;
  if (operation.kind === 'builtin') return !CHEAP_BUILTINS.has(operation.builtin.name);
  return operation.kind === 'collect' || (operation.kind === 'make' && variance <= Variance.perBinding);
}

/** Results are kept where they are computed, at their first use, so an error arises exactly where it did. */
export function markKept(routine: Routine, variances: Variances): void {
  const locals = variances.ofLocals(routine);
  const mark = (statement: Statement, isRepeated: boolean): boolean => {
    if (statement.kind !== 'let') return false;
    const variance = locals.get(statement.target) ?? Variance.always;
    if (isWorthKeeping(statement.operation, variance, isRepeated)) statement.keep = variance;
    return statement.keep !== undefined;
  };
  const visit = (body: Body, startsRepeated: boolean): void => {
    let isRepeated = startsRepeated;
    for (const statement of body) {
      const isKept = mark(statement, isRepeated);
      visit(innerBody(statement) ?? [], statement.kind === 'every' || (isRepeated && !isKept));
      isRepeated ||= statement.kind === 'scan';
    }
  };
  for (const body of bodiesOf(routine)) visit(body, routine.parameters.length > 0);
  if (routine.keep !== undefined && variances.ofRoutine(routine) <= Variance.perBinding) {
    routine.keep = Variance.perBinding;
  }
}
