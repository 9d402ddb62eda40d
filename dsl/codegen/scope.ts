import { Identifier } from './code.js';

const MAX_HINT = 32;

function stemOf(hint: string): string {
  const stem = hint.slice(0, MAX_HINT).replace(/\W+/g, '_');
  return /^[A-Za-z_]/.test(stem) ? stem : `v${stem}`;
}

/**
 * Mints the names of one program. Variables end in `_N` and references start with `$`, so whatever the hint,
 * a name is never a keyword, a global, or a name written out in a js`…` template.
 */
export class Scope {
  private readonly counts = new Map<string, number>();
  private readonly references = new Map<unknown, Identifier>();

  /** A name that no other call gives. The hint may be any text. */
  name(hint: string): Identifier {
    const stem = stemOf(hint);
    return new Identifier(`${stem}_${this.next(stem)}`);
  }

  /** The name under which generated code sees a helper or a constant. One value has one name. */
  ref(value: unknown, hint: string = typeof value === 'function' ? value.name : 'constant'): Identifier {
    let name = this.references.get(value);
    if (name === undefined) {
      const stem = `$${stemOf(hint)}`;
      const count = this.next(stem);
      name = new Identifier(count === 1 ? stem : `${stem}$${count}`);
      this.references.set(value, name);
    }
    return name;
  }

  get referenced(): ReadonlyMap<unknown, Identifier> {
    return this.references;
  }

  private next(stem: string): number {
    const count = (this.counts.get(stem) ?? 0) + 1;
    this.counts.set(stem, count);
    return count;
  }
}
