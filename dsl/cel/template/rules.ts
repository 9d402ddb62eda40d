// Runs a template's compiled expressions for one constraint, by the rules of a ValidatingAdmissionPolicy.
import { EvaluationError, type SourceLocation } from '../../diagnostics.js';
import type { BoundPolicy, PolicyContext, PolicyViolation, RuleName } from '../../policy.js';
import { Budget } from '../../runtime/budget.js';
import { LimitExceeded } from '../../runtime/interrupts.js';
import type { Json, JsonObject } from '../../runtime/json.js';
import { trimSpace } from '../../runtime/text-search.js';
import type { Binding, Evaluator, Frame, GeneratedProgram } from '../generate/program.js';
import { toJson, toSource } from '../runtime/text.js';
import { Failure, isList, type Result, typeName } from '../runtime/values.js';
import { fixedInputsOf, inputsOf, withoutNamespace } from './inputs.js';
import type { FailurePolicy } from './source.js';

export interface Rule extends RuleName {
  readonly evaluate: Evaluator;
}

export interface Validation extends Rule {
  readonly message: string;
  readonly messageExpression?: Evaluator;
}

export interface Rules {
  readonly program: GeneratedProgram;
  readonly matchConditions: readonly Rule[];
  readonly validations: readonly Validation[];
  readonly mutations: readonly Rule[];
  readonly failurePolicy: FailurePolicy;
  readonly traced: boolean;
}

const NOTHING: readonly never[] = [];
const MAX_MESSAGE_BYTES = 5 * 1024;
const STEPS_PER_TRACED_VALUE = 2000;

function expected(type: string, result: Result): Failure {
  return result instanceof Failure
    ? result
    : new Failure(`must evaluate to ${type} but got ${typeName(result)}`);
}

function describeFailure({ source }: SourceLocation, { reason }: Failure): string {
  return `expression '${source.text}' resulted in error: ${reason}`;
}

function isUsableMessage(message: string): boolean {
  return message !== '' && !message.includes('\n') && Buffer.byteLength(message) <= MAX_MESSAGE_BYTES;
}

function messageOf(
  { messageExpression, message, location }: Validation,
  frame: Frame,
  budget: Budget,
): string {
  const result = messageExpression?.(frame);
  const computed = typeof result === 'string' ? trimSpace(result, budget) : '';
  if (isUsableMessage(computed)) return computed;
  return trimSpace(message, budget) || `failed expression: ${trimSpace(location.source.text, budget)}`;
}

function show(value: Result): string {
  if (value instanceof Failure) return `error: ${value.reason}`;
  try {
    return toSource(value, new Budget(STEPS_PER_TRACED_VALUE));
  } catch (error) {
    if (error instanceof LimitExceeded) return `(a large ${typeName(value)})`;
    throw error;
  }
}

export class BoundRules implements BoundPolicy {
  private readonly binding: Binding;

  constructor(
    private readonly rules: Rules,
    constraint: JsonObject,
  ) {
    this.binding = rules.program.newBinding(fixedInputsOf(constraint));
  }

  violations(context: PolicyContext): readonly PolicyViolation[] {
    const { validations, failurePolicy, traced } = this.rules;
    const applies = validations.length > 0 && this.applies(context);
    if (applies !== true) return applies ? [{ message: applies.message, error: true }] : NOTHING;

    const frame = this.rules.program.newFrame(
      this.binding,
      inputsOf(context.review),
      context.budget,
      context,
    );
    let found: PolicyViolation[] | undefined;
    for (const validation of validations) {
      const result = validation.evaluate(frame);
      if (traced) this.report(validation, result === false, frame, context);
      if (result === false) {
        (found ??= []).push({ message: messageOf(validation, frame, context.budget) });
      } else if (result !== true && failurePolicy === 'Fail') {
        (found ??= []).push({
          message: describeFailure(validation.location, expected('bool', result)),
          error: true,
        });
      }
    }
    return found ?? NOTHING;
  }

  /** Every mutation sees the same object, and their operations follow each other. */
  patch(context: PolicyContext): readonly Json[] {
    const { mutations, failurePolicy, traced } = this.rules;
    const applies = mutations.length > 0 && this.applies(context);
    if (applies instanceof EvaluationError) throw applies;
    if (!applies) return NOTHING;

    const frame = this.rules.program.newFrame(
      this.binding,
      inputsOf(context.review),
      context.budget,
      context,
    );
    return mutations.flatMap((mutation) => {
      const result = mutation.evaluate(frame);
      if (traced) this.report(mutation, isList(result) && result.length > 0, frame, context);
      const operations = isList(result) ? toJson(result, context.budget) : expected('list', result);
      if (!(operations instanceof Failure)) return operations;
      if (failurePolicy === 'Ignore') return NOTHING;
      throw new EvaluationError(
        'cel_error',
        describeFailure(mutation.location, operations),
        mutation.location,
      );
    });
  }

  /** A match condition that is false outranks those that fail. */
  private applies(context: PolicyContext): boolean | EvaluationError {
    const { matchConditions, failurePolicy, program, traced } = this.rules;
    if (matchConditions.length === 0) return true;
    const inputs = withoutNamespace(inputsOf(context.review));
    const frame = program.newFrame(this.binding, inputs, context.budget, context);
    const errors: string[] = [];
    for (const condition of matchConditions) {
      const result = condition.evaluate(frame);
      if (result === true) continue;
      if (traced) this.report(condition, false, frame, context);
      if (result === false) return false;
      const error = describeFailure(condition.location, expected('bool', result));
      if (!errors.includes(error)) errors.push(error);
    }
    if (errors.length === 0 || failurePolicy === 'Ignore') return errors.length === 0;
    return new EvaluationError('cel_error', errors.length === 1 ? errors.join() : `[${errors.join(', ')}]`);
  }

  /** As in Rego, a rule "holds" where it yields something: a violation or a patch. */
  private report({ name, location }: Rule, held: boolean, frame: Frame, { tracer }: PolicyContext): void {
    if (held) return tracer?.held({ name, location });
    const values = this.rules.program
      .variablesOf(frame)
      .map(([key, value]) => [`variables.${key}`, show(value)] as const);
    tracer?.stopped({ name, location }, location, Object.fromEntries(values));
  }
}
