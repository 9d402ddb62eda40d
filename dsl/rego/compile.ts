// The stages after checking, which templates, queries and tests share.
import { arrayLiteral } from '../codegen/index.js';
import { CompileError, EvaluationError, type SourceLocation, type SourceText } from '../diagnostics.js';
import { LimitExceeded } from '../runtime/interrupts.js';
import { BuiltinError } from './builtins/index.js';
import { type CheckedProgram, clausesOf } from './checks/check.js';
import { allSteps } from './checks/normal-form.js';
import { ProgramContext } from './emit/context.js';
import { emitRoutine } from './emit/routine.js';
import type { Routine } from './ir/ir.js';
import { ProgramLowering } from './ir/lower-program.js';
import { reachableFrom } from './ir/walk.js';
import { optimise } from './optimise/optimise.js';
import { type Evaluator, type Frame, PENDING, type Slots } from './runtime/frame.js';
import type { Value } from './values/index.js';

export interface CodeOptions {
  /** Makes the code tell a `Tracer` of each expression. It then runs unoptimised, in OPA's order. */
  readonly trace?: boolean | undefined;
  /** False leaves out every optimisation, which changes no result. */
  readonly optimise?: boolean | undefined;
}

/** Holds nothing of the compiler's, so that its trees can be freed. */
export class Executable {
  private readonly bound: Slots;
  private readonly results: Slots;

  constructor(
    private readonly entries: readonly Evaluator[],
    slots: ProgramContext['slots'],
  ) {
    this.bound = Array.from({ length: slots.bound }, () => PENDING);
    this.results = Array.from({ length: slots.results }, () => PENDING);
  }

  newBound(): Slots {
    return this.bound.slice();
  }

  newResults(): Slots {
    return this.results.length === 0 ? this.results : this.results.slice();
  }

  /** Throws `EvaluationError` or an `Interrupt`. */
  run(entry: number, frame: Frame): Value | undefined {
    try {
      return this.entries[entry]?.(frame);
    } catch (error) {
      if (error instanceof BuiltinError) throw new EvaluationError('eval_builtin_error', error.message);
      if (error instanceof RangeError)
        throw new LimitExceeded('steps', `the policy is too large to run: ${error.message}`);
      throw error;
    }
  }
}

export class Compilation {
  readonly lowering: ProgramLowering;
  private readonly isOptimised: boolean;

  /** A template's input is always a review and parameters, and its data is the inventory. */
  constructor(
    private readonly program: CheckedProgram,
    private readonly options: CodeOptions,
    private readonly isTemplate: boolean,
  ) {
    const trace = options.trace ?? false;
    this.isOptimised = !trace && (options.optimise ?? true);
    const keepOrder = !this.isOptimised || program.steps.some(({ kind }) => kind === 'print');
    this.lowering = new ProgramLowering(program, { inventory: isTemplate, trace, keepOrder });
  }

  /** Each expression of each rule, whether or not anything uses that rule. */
  tracePoints(): SourceLocation[] {
    if (!this.options.trace) return [];
    const bodies = clausesOf({ definitions: this.program.definitions, query: undefined }).map(
      ({ body }) => body,
    );
    const inner = bodies
      .flatMap((body) => allSteps(body))
      .flatMap((step) => ('body' in step && step.kind !== 'print' ? [step.body] : []));
    return [...new Set([...bodies, ...inner].flat().flatMap(({ origin }) => origin ?? []))];
  }

  generate(entries: readonly Routine[]): { executable: Executable; code: () => string } {
    this.lowering.finish();
    const hasFixedInput = this.isTemplate && this.program.steps.every(({ kind }) => kind !== 'with');
    const plain = this.isOptimised ? optimise(entries, hasFixedInput) : new Set<never>();
    const context = new ProgramContext(this.lowering.options.keepOrder, plain);
    const { program } = context;
    for (const routine of reachableFrom(entries)) emitRoutine(routine, context);
    program.body.return(arrayLiteral(entries.map((routine) => context.nameOf(routine))));
    const executable = new Executable(program.instantiate<Evaluator[]>('rego'), context.slots);
    return { executable, code: () => program.toString() };
  }
}

/** Each limit keeps one kind of nesting within the stack; several kinds together can still exhaust it. */
export function withinStack<Result>(source: SourceText, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const message = 'the policy is too large or too deeply nested to compile';
    throw new CompileError([{ code: 'rego_limit_error', message, location: { source, line: 1, column: 1 } }]);
  }
}
