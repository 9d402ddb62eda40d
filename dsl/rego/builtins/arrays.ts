import type { Value } from '../values/index.js';
import { define } from './definition.js';
import { integerOperand } from './operands.js';

export const arrays = [
  define('array.concat', ['array', 'array'], 'array', (first, second, { budget }) => {
    if (first.length === 0 || second.length === 0) return first.length === 0 ? second : first;
    budget.spend(2 + ((first.length + second.length) >> 1));
    return first.concat(second);
  }),
  define('array.flatten', ['array'], 'array', (items, { budget }) => {
    const flat: Value[] = [];
    for (const item of items) {
      const inner = Array.isArray(item) ? item : [item];
      budget.spend(1 + inner.length);
      for (const each of inner) flat.push(each);
    }
    return flat;
  }),
  define('array.reverse', ['array'], 'array', (items, { budget }) => {
    budget.spend(1 + (items.length >> 1));
    return items.toReversed();
  }),
  define('array.slice', ['array', 'number', 'number'], 'array', (items, from, to, { budget }) => {
    const start = Math.max(integerOperand(from, 2), 0);
    const end = Math.min(Math.max(integerOperand(to, 3), 0), items.length);
    budget.spend(1 + (end > start ? (end - start) >> 1 : 0));
    return items.slice(start, end);
  }),
];
