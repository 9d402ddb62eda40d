import { CompileError, type SourceText } from '../diagnostics.js';
import type { CompiledPolicy, PolicyContext } from '../policy.js';
import { Budget } from '../runtime/budget.js';
import type { Json, JsonObject } from '../runtime/json.js';
import { compileQuery, type Environment } from './query.js';
import type { RegoVersion } from './syntax/ast.js';
import { compileRego, type RegoTemplate } from './template.js';
import { toJson } from './values/index.js';

function moduleOf(rules: string): SourceText {
  return { name: 'rego', text: `package test\n${rules}` };
}

/** A v1 template of these rules, which start on line 2. */
export function templateOf(rules: string, options: Partial<RegoTemplate> = {}): RegoTemplate {
  return { source: moduleOf(rules), libs: [], version: 'v1', ...options };
}

export function policyOf(rules: string, options: Partial<RegoTemplate> = {}): CompiledPolicy {
  return compileRego(templateOf(rules, options));
}

export function contextOf(object: Json, more: Partial<PolicyContext> = {}): PolicyContext {
  const inventory = { read: () => ({}), lookup: () => [] };
  return { review: { object }, budget: new Budget(), inventory, externalData: () => ({}), ...more };
}

export function messagesOf(
  policy: CompiledPolicy,
  context: PolicyContext,
  parameters?: JsonObject,
): string[] {
  return policy
    .bind({ spec: { parameters } })
    .violations(context)
    .map(({ message }) => message);
}

/** The value of every rule of a module. */
export function valuesOfRules(
  rules: string,
  version: RegoVersion = 'v1',
  environment: Environment = {},
): Json {
  const query = compileQuery({
    query: { name: 'query', text: 'data.test' },
    modules: [moduleOf(rules)],
    version,
  });
  return toJson(query.evaluate(environment)[0]?.expressions[0] ?? null, new Budget());
}

/** Each diagnostic as `line:column message`. */
export function refusalOf(compile: () => unknown): string {
  try {
    compile();
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.diagnostics
      .map(({ location, message }) => `${location.line}:${location.column} ${message}`)
      .join('\n');
  }
  return 'accepted';
}
