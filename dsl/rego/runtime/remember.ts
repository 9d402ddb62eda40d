// Results that outlive an evaluation. None of them may change what a later evaluation spends: see `Budget`.
import type { Budget } from '../../runtime/budget.js';
import { isPlainObject, RegoMap, RegoSet, type Value } from '../values/index.js';
import type { Evaluator, Frame } from './frame.js';

/** V8 keeps a longer piece of a string as a view of the whole, which would keep a request alive. */
const MAX_WORD = 12;
const MAX_WORDS = 1024;

/** Each pays for its regular expressions anew, so an evaluation takes only its first words from earlier ones. */
const MAX_SHARED_WORDS = 32;

/** V8 keeps an integer up to this in its object, and any other number in a box. */
const MAX_SMALL_INTEGER = 2 ** 30 - 1;

type Results = Map<string, Value | undefined>;

interface Word {
  readonly result: Value | undefined;
  readonly steps: number;
  /** The last evaluation that has paid for it. */
  epoch: number;
}

/** The words of one function at one depth of the budget, where only one evaluation is under way at a time. */
class Words {
  readonly shared = new Map<string, Word>();
  epoch = 0;
  /** How many different words that evaluation has met. */
  met = 0;

  begin(epoch: number): void {
    this.epoch = epoch;
    this.met = 0;
    if (this.shared.size >= MAX_WORDS) this.shared.clear();
  }
}

function isSmall(value: Value | undefined): boolean {
  return typeof value === 'string'
    ? value.length <= MAX_WORD
    : typeof value !== 'object' && typeof value !== 'bigint';
}

/**
 * Wraps a function whose result depends on its one argument alone, to remember what it gives for short strings.
 * Objects say "100m", "512Mi" and "Always" over and over, and policies take such words apart at length.
 */
export function rememberWords(evaluate: Evaluator): Evaluator {
  const byDepth: Words[] = [];
  const evaluateApart = (frame: Frame, word: string): Word => {
    const { budget } = frame;
    const { epoch, spent } = budget;
    budget.enter();
    try {
      return {
        result: evaluate(frame, word),
        steps: Math.min(budget.spent - spent, MAX_SMALL_INTEGER) | 0,
        epoch,
      };
    } finally {
      budget.leave();
    }
  };
  return (frame, word) => {
    if (typeof word !== 'string' || word.length > MAX_WORD) return evaluate(frame, word);
    const { budget } = frame;
    budget.spend(1);
    const words = (byDepth[budget.depth] ??= new Words());
    if (words.epoch !== budget.epoch) words.begin(budget.epoch);
    const earlier = words.shared.get(word);
    if (earlier?.epoch === budget.epoch) return earlier.result;
    // What must not outlive the evaluation is in its notes.
    const unshared = budget.recall<Results>(words);
    if (unshared?.has(word)) return unshared.get(word);

    budget.spend(3);
    const mayShare = words.met < MAX_SHARED_WORDS && !budget.isOnAccount;
    if (mayShare && earlier) {
      budget.spend(earlier.steps);
      earlier.epoch = budget.epoch;
      words.met++;
      return earlier.result;
    }
    const found = mayShare ? evaluateApart(frame, word) : undefined;
    const result = found ? found.result : evaluate(frame, word);
    if (found && isSmall(result)) words.shared.set(word, found);
    else (unshared ?? budget.note<Results>(words, new Map())).set(word, result);
    words.met++;
    return result;
  };
}

/** Sorts and indexes the sets in a value now, which would otherwise fall to the first evaluation that needs it. */
function settle(value: Value | undefined, budget: Budget): void {
  const found = new Set([value]);
  for (const part of found) {
    let inner: readonly (Value | undefined)[] = [];
    if (Array.isArray(part)) inner = part;
    else if (part instanceof RegoSet) inner = part.settle(budget);
    else if (part instanceof RegoMap)
      inner = part.sortedKeys(budget).flatMap((key) => [key, part.get(key, budget)]);
    else if (isPlainObject(part)) inner = Object.values(part);
    budget.spend(3 + (inner.length >> 2));
    for (const item of inner) if (typeof item === 'object') found.add(item);
  }
}

/** Ends the computing of a result that a binding keeps. */
export function keep(value: Value | undefined, { account, budget }: Frame): Value | undefined {
  if (account === undefined) return value;
  if (typeof value === 'object') settle(value, budget);
  budget.commit();
  return value;
}
