// Copies that edits write to in place. Each knows which fields were written, so the patch needs no search for them.

/** One copy of an object. It differs from `original` in the `written` fields at most. */
export class Draft {
  constructor(
    readonly original: object,
    readonly written: string[],
    /** It may be written to for as long as its `Drafts` are in this round. */
    readonly round: number,
  ) {}

  /** Call it for each field that is set. */
  wrote(field: string): void {
    if (!this.written.includes(field)) this.written.push(field);
  }
}

/** The copies made for one object, and for what lies within it. */
export class Drafts {
  private readonly byCopy = new Map<object, Draft>();
  private round = 0;

  /** Undefined where the value must be copied before it is written to. */
  open(value: object): Draft | undefined {
    const draft = this.byCopy.get(value);
    return draft?.round === this.round ? draft : undefined;
  }

  /** `copy` is a new shallow copy of `source`. A copy of a copy goes on with its record. */
  begin(source: object, copy: object): Draft {
    const earlier = this.byCopy.get(source);
    const draft = new Draft(earlier?.original ?? source, earlier?.written.slice() ?? [], this.round);
    this.byCopy.set(copy, draft);
    return draft;
  }

  /** The copies so far stay as they are from now on, so that others may hold them. */
  seal(): void {
    this.round++;
  }

  /** The only fields in which `after` can differ from `before`, in its order. Undefined where it is no copy of that. */
  writtenBetween(before: object, after: object): readonly string[] | undefined {
    const draft = this.byCopy.get(after);
    if (draft?.original !== before) return undefined;
    const { written } = draft;
    return written.length === 1 ? written : Object.keys(after).filter((field) => written.includes(field));
  }
}
