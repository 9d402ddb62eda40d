import { getPath, isJsonObject, type Json } from '../../dsl/runtime/json.js';

/** What Kubernetes allows a condition's message. */
const MAX_MESSAGE = 32_768;

export type Condition = {
  readonly type: string;
  readonly status: 'True' | 'False' | 'Unknown';
  /** CamelCase, for programs. */
  readonly reason: string;
  readonly message: string;
  readonly observedGeneration?: number;
  readonly lastTransitionTime?: string;
};

/** RFC 3339 in whole seconds, as Kubernetes writes a `Time`. */
export function timestamp(date: Date = new Date()): string {
  return date.toISOString().replace(/\.\d+Z$/, 'Z');
}

/** Cuts a text so that it comes back from the API server as it was sent: half a surrogate pair would not. */
export function truncate(text: string, maxLength: number): string {
  return Buffer.from(text.slice(0, maxLength)).toString();
}

export function conditionsOf(object: Json | undefined): Condition[] {
  const conditions = getPath(object, 'status', 'conditions');
  return Array.isArray(conditions) ? (conditions.filter(isJsonObject) as Condition[]) : [];
}

export function findCondition(object: Json | undefined, type: string): Condition | undefined {
  return conditionsOf(object).find((condition) => condition.type === type);
}

/** Sets one condition and keeps the others. Its transition time moves only when its status does. */
export function withCondition(conditions: readonly Condition[], condition: Condition): Condition[] {
  const previous = conditions.find(({ type }) => type === condition.type);
  const since = previous?.status === condition.status ? previous.lastTransitionTime : undefined;
  const next = {
    ...condition,
    message: truncate(condition.message, MAX_MESSAGE),
    lastTransitionTime: since ?? timestamp(),
  };
  return previous ? conditions.map((other) => (other === previous ? next : other)) : [...conditions, next];
}
