import type { InventoryEntry, InventoryIndex } from '../../dsl/policy.js';

const NONE: readonly InventoryEntry[] = [];

/** Inventory entries by the keys on which a policy joins them. */
export class JoinIndex {
  private readonly byKey = new Map<string, Set<InventoryEntry>>();
  private readonly keysByEntry = new Map<InventoryEntry, readonly string[]>();
  /** Entries whose keys could not be computed. The policy meets the same error when it looks at them. */
  private readonly unkeyed = new Set<InventoryEntry>();

  constructor(private readonly definition: InventoryIndex) {}

  add(entry: InventoryEntry): void {
    let keys: readonly string[];
    try {
      keys = this.definition.keysOf(entry);
    } catch {
      this.unkeyed.add(entry);
      return;
    }
    this.keysByEntry.set(entry, keys);
    for (const key of keys)
      this.byKey.set(key, (this.byKey.get(key) ?? new Set<InventoryEntry>()).add(entry));
  }

  delete(entry: InventoryEntry): void {
    this.unkeyed.delete(entry);
    for (const key of this.keysByEntry.get(entry) ?? []) {
      const entries = this.byKey.get(key);
      if (entries?.delete(entry) && entries.size === 0) this.byKey.delete(key);
    }
    this.keysByEntry.delete(entry);
  }

  lookup(key: string): Iterable<InventoryEntry> {
    const keyed = this.byKey.get(key) ?? NONE;
    return this.unkeyed.size === 0 ? keyed : [...keyed, ...this.unkeyed];
  }
}
