// Finds how often each value can change, and marks the costly ones that are worth keeping between uses.
import { type Body, type Operand, type Operation, type Routine, type Statement, Variance } from '../ir/ir.js';
import {
  bodiesOf,
  freeLocals,
  innerBody,
  isTracing,
  operationOf,
  routinesOf,
  statementsIn,
} from '../ir/walk.js';
import { EXTERNAL_DATA } from '../runtime/external-data.js';

function higher(left: Variance, right: Variance): Variance {
  return left > right ? left : right;
}

function highest(variances: readonly Variance[]): Variance {
  return variances.reduce(higher, Variance.never);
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
  private readonly quiet = new Map<Routine, boolean>();

  /** That of a routine's result, were its arguments fixed. */
  ofRoutine(routine: Routine): Variance {
    const variance = this.routines.get(routine) ?? this.ofStatements(bodiesOf(routine));
    this.routines.set(routine, variance);
    return variance;
  }

  /** That of what statements do, were the locals that they read fixed. */
  ofStatements(bodies: readonly Body[]): Variance {
    return highest(statementsIn(bodies).map((statement) => this.ofStatement(statement)));
  }

  /** Whether nobody outside can tell that the statements ran: they neither print nor ask a provider. */
  isQuiet(...bodies: readonly Body[]): boolean {
    return statementsIn(bodies).every((statement) => {
      const operation = operationOf(statement);
      if (isTracing(statement) || (operation?.kind === 'builtin' && operation.builtin === EXTERNAL_DATA))
        return false;
      return routinesOf(statement).every((routine) => {
        const isQuiet = this.quiet.get(routine) ?? this.isQuiet(...bodiesOf(routine));
        this.quiet.set(routine, isQuiet);
        return isQuiet;
      });
    });
  }

  private ofStatement(statement: Statement): Variance {
    const own = ofOperation(operationOf(statement));
    return routinesOf(statement).reduce(
      (variance, routine) => higher(variance, this.ofRoutine(routine)),
      own,
    );
  }

  /** Those of a routine's locals. One that is missing, such as a parameter, always varies. */
  ofLocals(routine: Routine): Map<Operand, Variance> {
    const locals = new Map<Operand, Variance>([[routine.frame, Variance.never]]);
    const ofOperand = (read: Operand): Variance =>
      read.kind === 'local' ? (locals.get(read) ?? Variance.always) : Variance.never;
    for (const statement of statementsIn(bodiesOf(routine))) {
      if (statement.kind !== 'let' || hasState(statement.operation)) continue;
      const isNested = statement.operation.kind === 'collect';
      const inputs = isNested ? [...freeLocals([statement])] : statement.operation.args;
      const own = isNested ? this.ofStatements([[statement]]) : this.ofStatement(statement);
      locals.set(statement.target, higher(own, highest(inputs.map(ofOperand))));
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

/** Fewer calls than this take less time than a look-up. */
const MIN_REMEMBERED_CALLS = 3;

/** Marks a function of one argument that depends on nothing else, and does not look into it as a collection. */
export function markRemembered(routine: Routine, variances: Variances): void {
  const [word, other] = routine.parameters;
  if (word === undefined || other !== undefined || variances.ofRoutine(routine) !== Variance.never) return;
  let calls = 0;
  for (const statement of statementsIn(bodiesOf(routine))) {
    const operation = operationOf(statement);
    if (
      'collection' in statement
        ? statement.collection === word
        : operation?.kind === 'get' && operation.args[0] === word
    )
      return;
    if (
      operation?.kind === 'call' ||
      (operation?.kind === 'builtin' && !CHEAP_BUILTINS.has(operation.builtin.name))
    )
      calls++;
  }
  routine.remembers = calls >= MIN_REMEMBERED_CALLS;
}
