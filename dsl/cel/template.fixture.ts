import type { PolicyContext, PolicyViolation } from '../policy.js';
import { Budget } from '../runtime/budget.js';
import type { Json, JsonObject } from '../runtime/json.js';
import { compileCel } from './template.js';

/** A context with an empty inventory and no provider, for the creation of `review.object`. */
export function contextFor(review: JsonObject, overrides: Partial<PolicyContext> = {}): PolicyContext {
  return {
    review: { operation: 'CREATE', oldObject: null, namespaceObject: {}, ...review },
    budget: new Budget(),
    inventory: { read: () => ({}), lookup: () => [] },
    externalData: (provider) => ({ system_error: `no provider ${provider}` }),
    ...overrides,
  };
}

export function violationsOf(
  source: JsonObject,
  review: JsonObject,
  parameters?: Json,
): readonly PolicyViolation[] {
  return compileCel(source).bind({ spec: { parameters } }).violations(contextFor(review));
}
