export interface Version {
  /** Major, minor and patch. */
  readonly numbers: readonly bigint[];
  /** The identifiers of the pre-release; none for a release. */
  readonly preRelease: readonly string[];
}

/** Precedence by Semantic Versioning 2.0: -1, 0 or 1. */
export function compareVersions(left: Version, right: Version): number {
  const byNumbers = compareEach(left.numbers, right.numbers, order);
  if (byNumbers !== 0) return byNumbers;
  if (left.preRelease.length === 0 || right.preRelease.length === 0) {
    return order(right.preRelease.length, left.preRelease.length);
  }
  return compareEach(left.preRelease, right.preRelease, compareIdentifiers);
}

function compareIdentifiers(left: string, right: string): number {
  const leftIsWord = /\D/.test(left);
  const rightIsWord = /\D/.test(right);
  if (leftIsWord !== rightIsWord) return leftIsWord ? 1 : -1;
  const width = leftIsWord ? 0 : Math.max(left.length, right.length);
  return order(left.padStart(width, '0'), right.padStart(width, '0'));
}

function compareEach<T>(left: readonly T[], right: readonly T[], compare: (a: T, b: T) => number): number {
  for (const [index, item] of left.entries()) {
    const other = right[index];
    const result = other === undefined ? 1 : compare(item, other);
    if (result !== 0) return result;
  }
  return order(left.length, right.length);
}

function order<T>(left: T, right: T): number {
  return left < right ? -1 : Number(left > right);
}
