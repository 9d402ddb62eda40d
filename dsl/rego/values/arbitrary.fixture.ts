import fc from 'fast-check';
import { Budget } from '../../runtime/budget.js';
import { numberFromText, put, RegoSet, type RegoObject, type Value } from './index.js';

const NUMBERS =
  '0 -0 0.0 1 1.0 1e0 -1 2 16 0.1 0.10 0.10000000000000000001 -2.5 1e21 1000000000000000000000 9007199254740992 9007199254740993 1e400 1e-400';
const PIECES = String.raw`a b __proto__ constructor 1 . / * % %v \ [ ] { } {{ }} ( ) : - " , = 😀 ￮ 127.0.0.1/8 ::1 Z07 1h`;

/** Drawn from few scalars, so that equal values in different forms are common. */
export const anyValue: fc.Arbitrary<Value> = fc.letrec<{ value: Value }>((tie) => {
  const items = fc.array(tie('value'), { maxLength: 3 });
  const text = fc.string({ unit: fc.constantFrom(...PIECES.split(' '), ' ', '\n', '\udc80'), maxLength: 3 });
  const entries = fc.array(fc.tuple(fc.oneof(text, text, tie('value')), tie('value')), { maxLength: 3 });
  return {
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        fc.constantFrom(null, true, false),
        fc.constantFrom(...NUMBERS.split(' ').map(numberFromText)),
      ),
      fc.constantFrom(...NUMBERS.split(' ').map(numberFromText)),
      { arbitrary: text, weight: 3 },
      items,
      items.map((members) => RegoSet.from(members, new Budget())),
      entries.map((pairs) =>
        pairs.reduce<RegoObject>((object, [key, value]) => put(object, key, value, new Budget()), {}),
      ),
    ),
  };
}).value;
