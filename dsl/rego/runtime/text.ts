// Template strings and `print`. Each expression in them arrives as the set of its values.
import { EvaluationError, type SourceLocation } from '../../diagnostics.js';
import { display, type RegoSet } from '../values/index.js';
import type { Frame } from './frame.js';

const UNDEFINED = '<undefined>';

function shown({ budget }: Frame, values: RegoSet): string[] {
  return values.size === 0 ? [UNDEFINED] : values.sorted(budget).map((value) => display(value, budget));
}

export function interpolate(
  frame: Frame,
  parts: readonly (string | RegoSet)[],
  location: SourceLocation,
): string {
  let text = '';
  for (const part of parts) {
    if (typeof part !== 'string' && part.size > 1) {
      throw new EvaluationError(
        'eval_conflict_error',
        'template strings must not produce multiple outputs',
        location,
      );
    }
    text += typeof part === 'string' ? display(part, frame.budget) : shown(frame, part).join('');
  }
  return text;
}

export function isPrinting(frame: Frame): boolean {
  return frame.surroundings.print !== undefined;
}

/** A line costs its listener far more than a step. */
const STEPS_PER_LINE = 200;

/** Prints a line for each combination of the arguments' values. */
export function print(frame: Frame, args: readonly RegoSet[]): false {
  const choices = args.map((values) => shown(frame, values));
  const printFrom = (index: number, words: readonly string[]): void => {
    const choice = choices[index];
    frame.budget.spend(1 + index);
    if (choice) return choice.forEach((word) => printFrom(index + 1, [...words, word]));
    frame.budget.spend(words.reduce((steps, word) => steps + (word.length >> 4), STEPS_PER_LINE));
    frame.surroundings.print?.(words.join(' '));
  };
  printFrom(0, []);
  return false;
}
