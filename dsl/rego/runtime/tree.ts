import type { SourceLocation } from '../../diagnostics.js';
import type { Budget } from '../../runtime/budget.js';
import { equal, put, type RegoObject, RegoSet, type Value, ValueMap } from '../values/index.js';
import { keyConflict } from './collections.js';

/** The document that rules with deep heads build together, such as `p[a].b[c] := 1` and `p.x contains 2`. */
export class Tree {
  private readonly branches = new ValueMap<Tree>();
  private readonly entries: [Value, Tree][] = [];
  private leaf: Value | undefined;
  private members: RegoSet | undefined;

  /** `path` is the keys, then the value or the member. */
  add(isMember: boolean, path: readonly Value[], budget: Budget, location: SourceLocation): void {
    const value = path.at(-1) as Value;
    const node = path.slice(0, -1).reduce<Tree>((parent, key) => parent.branch(key, budget, location), this);
    const fits = isMember
      ? node.leaf === undefined
      : node.members === undefined && (node.leaf === undefined || equal(node.leaf, value, budget));
    if (!fits || node.entries.length > 0) throw keyConflict(location);
    if (isMember) (node.members ??= new RegoSet()).add(value, budget);
    else node.leaf = value;
  }

  toValue(budget: Budget): Value {
    if (this.leaf !== undefined) return this.leaf;
    return (
      this.members ??
      this.entries.reduce<RegoObject>(
        (object, [key, node]) => put(object, key, node.toValue(budget), budget),
        {},
      )
    );
  }

  private branch(key: Value, budget: Budget, location: SourceLocation): Tree {
    if (this.leaf !== undefined || this.members) throw keyConflict(location);
    const existing = this.branches.get(key, budget);
    if (existing) return existing;
    budget.spend(10);
    const node = new Tree();
    this.branches.add(key, node, budget);
    this.entries.push([key, node]);
    return node;
  }
}
