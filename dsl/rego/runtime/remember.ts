// Objects say "100m", "512Mi" and "Always" over and over, and policies take such words apart at length.
import type { Value } from '../values/index.js';
import type { Evaluator } from './frame.js';

/** V8 keeps a longer piece of a string as a view of the whole, which would keep a request alive. */
const MAX_WORD = 12;
const MAX_WORDS = 1024;

function isSmall(value: Value | undefined): boolean {
  return typeof value === 'string'
    ? value.length <= MAX_WORD
    : typeof value !== 'object' && typeof value !== 'bigint';
}

/** Wraps a function whose result depends on its one argument alone, to remember what it gives for short strings. */
export function rememberWords(evaluate: Evaluator): Evaluator {
  const known = new Map<string, Value | undefined>();
  return (frame, word) => {
    if (typeof word !== 'string' || word.length > MAX_WORD) return evaluate(frame, word);
    frame.budget.spend(2);
    const earlier = known.get(word);
    if (earlier !== undefined || known.has(word)) return earlier;
    const result = evaluate(frame, word);
    if (known.size >= MAX_WORDS) known.clear();
    if (isSmall(result)) known.set(word, result);
    return result;
  };
}
