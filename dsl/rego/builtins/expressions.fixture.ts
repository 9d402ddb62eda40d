import type { Test } from 'tap';
import { Budget } from '../../runtime/budget.js';
import { compileQuery, type Environment, type QueryOptions } from '../query.js';
import { render, type Value } from '../values/index.js';

type Options = Environment & Pick<QueryOptions, 'version' | 'strictBuiltinErrors'>;

/** The value of a Rego expression, or undefined where it has none. */
export function evaluate(expression: string, options: Options = {}): Value | undefined {
  const { version = 'v1', strictBuiltinErrors = false } = options;
  const query = { name: 'query', text: `result := ${expression}` };
  return compileQuery({ query, version, strictBuiltinErrors }).evaluate(options)[0]?.bindings.result;
}

/** Each line of the table is an expression, `=>`, and its value as Rego prints it, or `undefined`. */
export function checkTable(t: Test, table: string, options: Options = {}): void {
  for (const line of table.trim().split('\n')) {
    const [expression = '', expected] = line.trim().split(' => ');
    const value = evaluate(expression, options);
    t.equal(value === undefined ? 'undefined' : render(value, new Budget()), expected, expression);
  }
}
