// Compiles the `K8sNativeValidation` engine of a ConstraintTemplate.
import { CompileError, type SourceText } from '../diagnostics.js';
import type { CompiledPolicy } from '../policy.js';
import type { JsonObject } from '../runtime/json.js';
import { findFacts } from './check/facts.js';
import type { Expression } from './check/tree.js';
import { BOOL, DYN, STRING, type Type, typeOf } from './check/types.js';
import { generateProgram } from './generate/program.js';
import { type Reach, TemplateAnalysis } from './template/analysis.js';
import { ALL_INPUTS, ORIGINS } from './template/inputs.js';
import { BoundRules, type Rule, type Rules } from './template/rules.js';
import { type FailurePolicy, readSource } from './template/source.js';

export interface CelOptions extends Reach {
  /** For a template that sets no `failurePolicy`. `Fail` unless given. */
  readonly defaultFailurePolicy?: FailurePolicy;
  /** Reports to the context's `Tracer`, and so remembers nothing between evaluations. */
  readonly trace?: boolean;
}

/** `source` is the template's `code[].source`. Throws `CompileError`. */
export function compileCel(source: JsonObject, options: CelOptions = {}): CompiledPolicy {
  const { variables, matchConditions, validations, mutations, failurePolicy } = readSource(source);
  const analysis = new TemplateAnalysis(variables, options);
  const roots = new Map<SourceText, Expression>();
  const check = (text: SourceText, type: Type): unknown => roots.set(text, analysis.check(text, type));
  for (const { expression } of [...matchConditions, ...validations]) check(expression, BOOL);
  for (const { messageExpression } of validations) if (messageExpression) check(messageExpression, STRING);
  for (const expression of mutations) check(expression, typeOf('list', DYN));
  if (analysis.problems.length > 0) throw new CompileError(analysis.problems);

  const traced = options.trace ?? false;
  const program = generateProgram({
    inputs: ALL_INPUTS,
    variables: analysis.variables,
    roots: [...roots.values()],
    trace: traced,
  });
  const ruleOf = (text: SourceText): Rule => ({
    name: text.name.replace(/\.expression$/, ''),
    location: { source: text, line: 1, column: 1 },
    evaluate: program.evaluatorOf(roots.get(text)),
  });
  const rules: Rules = {
    program,
    matchConditions: matchConditions.map(({ expression }) => ruleOf(expression)),
    validations: validations.map(({ expression, message, messageExpression }, position) => ({
      ...ruleOf(expression),
      name: `violation of validations[${position}]`,
      message,
      messageExpression: messageExpression && ruleOf(messageExpression).evaluate,
    })),
    mutations: mutations.map(ruleOf),
    failurePolicy: failurePolicy ?? options.defaultFailurePolicy ?? 'Fail',
    traced,
  };
  return {
    language: 'cel',
    validates: validations.length > 0,
    mutates: mutations.length > 0,
    facts: findFacts(ORIGINS, analysis.variables, [...roots.values()]),
    tracePoints: program.tracePoints,
    bind: (constraint) => new BoundRules(rules, constraint),
  };
}
