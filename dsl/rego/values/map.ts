import type { Budget } from '../../runtime/budget.js';
import { sortValues } from './compare.js';
import { ValueMap } from './key.js';
import { Boxed, Type, type Value } from './value.js';

/** An object with at least one key that is not a string. `put` makes one when it is needed. */
export class RegoMap extends Boxed {
  readonly type = Type.object;
  private readonly cells = new ValueMap<{ value: Value }>();
  private readonly keys: Value[] = [];
  private inOrder = true;

  get size(): number {
    return this.keys.length;
  }

  get(key: Value, budget: Budget): Value | undefined {
    return this.cells.get(key, budget)?.value;
  }

  /** Only while the object is being built. */
  set(key: Value, value: Value, budget: Budget): void {
    const existing = this.cells.add(key, { value }, budget);
    if (existing === undefined) this.inOrder = this.keys.push(key) === 1;
    else existing.value = value;
  }

  sortedKeys(budget: Budget): readonly Value[] {
    if (!this.inOrder) {
      sortValues(this.keys, budget);
      this.inOrder = true;
    }
    return this.keys;
  }
}
