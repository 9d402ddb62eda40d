// Objects say "100m", "512Mi" and "Always" over and over, and policies take such words apart at length.
import type { Value } from '../values/index.js';
import type { Evaluator } from './frame.js';

/** V8 keeps a longer piece of a string as a view of the whole, which would keep a request alive. */
const MAX_WORD = 12;
const MAX_WORDS = 256;

function isSmall(value: Value | undefined): boolean {
  return typeof value === 'string'
    ? value.length <= MAX_WORD
    : typeof value !== 'object' && typeof value !== 'bigint';
}

/**
 * Wraps a function whose result depends on its one argument alone, to remember what it gives for short strings.
 * A call that is answered from memory spends what the first one did, so the budget bounds it as before.
 */
export function rememberWords(evaluate: Evaluator): Evaluator {
  const known = new Map<string, { readonly result: Value | undefined; readonly steps: number }>();
  return (frame, word) => {
    if (typeof word !== 'string' || word.length > MAX_WORD) return evaluate(frame, word);
    const { budget } = frame;
    const earlier = known.get(word);
    if (earlier !== undefined) {
      budget.spend(earlier.steps);
      return earlier.result;
    }
    const before = budget.spent;
    const result = evaluate(frame, word);
    if (known.size >= MAX_WORDS) known.clear();
    if (isSmall(result)) known.set(word, { result, steps: budget.spent - before });
    return result;
  };
}
