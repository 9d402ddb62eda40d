import type { Budget } from '../../runtime/budget.js';
import { keysOf } from '../runtime/maps.js';
import {
  Failure,
  isBoxed,
  isList,
  isMap,
  isOptional,
  type List,
  mismatch,
  NO_OVERLOAD,
  NONE,
  numberOf,
  type Optional,
  optional,
  type Result,
  START_OF_YEAR_1,
  type Value,
} from '../runtime/values.js';
import { dispatching, type Overload, overload } from './overload.js';

function isZero(value: Value, budget: Budget): boolean {
  if (isList(value)) return value.length === 0;
  if (isMap(value)) return keysOf(value, budget).length === 0;
  if (!isBoxed(value)) return !value && !Number.isNaN(value);
  if (value.tag === 'bytes') return value.content.length === 0;
  if (value.tag === 'timestamp') return value.content.nanoseconds === START_OF_YEAR_1;
  return Number(value.tag === 'duration' ? value.content : numberOf(value)) === 0;
}

// These two look at the alternative only where they need it, so its failure may go unnoticed.

function or(first: Result, alternative: Result): Result {
  if (!isOptional(first)) return mismatch(first);
  return first.content === undefined ? alternative : first;
}

function orValue(first: Result, alternative: Result): Result {
  if (!isOptional(first)) return mismatch(first);
  return first.content === undefined ? alternative : first.content;
}

function unwrap(list: List, budget: Budget): Result {
  budget.spend(list.length * 2);
  if (!list.every(isOptional)) return NO_OVERLOAD;
  return list.map(({ content }) => content).filter((content) => content !== undefined);
}

export function optionals(): Overload[] {
  return [
    overload('optional.of(A): optional<A>', optional),
    overload('optional.none(): optional<dyn>', () => NONE),
    overload('optional.ofNonZeroValue(A): optional<A>', (value: Value, budget: Budget) =>
      isZero(value, budget) ? NONE : optional(value),
    ),
    overload('(optional<A>).hasValue(): bool', ({ content }: Optional) => content !== undefined),
    overload('(optional<A>).value(): A', ({ content }: Optional) =>
      content === undefined ? new Failure('optional.none() dereference') : content,
    ),
    ...dispatching(['(optional<A>).or(optional<A>): optional<A>'], or),
    ...dispatching(['(optional<A>).orValue(A): A'], orValue),
    overload('optional.unwrap(list<optional<A>>): list<A>', unwrap),
    overload('(list<optional<A>>).unwrapOpt(): list<A>', unwrap),
  ];
}
