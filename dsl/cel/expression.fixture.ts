import type { Test } from 'tap';
import { CompileError, EvaluationError, formatLocation } from '../diagnostics.js';
import { Budget } from '../runtime/budget.js';
import { compileExpression, type ExpressionOptions } from './expression.js';
import { SPEC } from './programs.fixture.js';
import { toSource } from './runtime/text.js';
import type { Value } from './runtime/values.js';

/** The value as CEL, `error: REASON`, or `PLACE: PROBLEM` for an expression that is refused. */
export function outcomeOf(text: string, spec: Value = SPEC, options: ExpressionOptions = {}): string {
  try {
    const expression = compileExpression({ name: 'e', text }, { variables: ['object'], ...options });
    return toSource(expression.evaluate({ object: { spec } }), new Budget());
  } catch (error) {
    if (error instanceof EvaluationError) return `error: ${error.message}`;
    if (!(error instanceof CompileError)) throw error;
    return error.diagnostics
      .map(({ location, message }) => `${formatLocation(location)}: ${message}`)
      .join('\n');
  }
}

/** Each line of the table reads `EXPRESSION  =>  OUTCOME`. */
export function checkTable(t: Test, name: string, table: string, spec: Value = SPEC): void {
  void t.test(name, (t) => {
    for (const line of table.trim().split('\n')) {
      const [text = '', outcome] = line.trim().split('  =>  ');
      t.equal(outcomeOf(text, spec), outcome, text);
    }
    t.end();
  });
}
