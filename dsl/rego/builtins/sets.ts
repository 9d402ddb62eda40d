import { RegoSet, Type } from '../values/index.js';
import { define } from './definition.js';
import { itemsOperand } from './operands.js';

export const sets = [
  define('intersection', ['set'], 'set', (operand, { budget }) => {
    const members = itemsOperand<RegoSet>(operand, Type.set, 1, budget);
    return members.length === 0 ? operand : members.reduce((shared, set) => shared.intersection(set, budget));
  }),
  define('union', ['set'], 'set', (operand, { budget }) => {
    const all = new RegoSet();
    for (const set of itemsOperand<RegoSet>(operand, Type.set, 1, budget)) {
      for (const item of set.items) all.add(item, budget);
    }
    return all;
  }),
];
