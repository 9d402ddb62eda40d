/** Throws unless both sides found the same, in any order, and found something. */
export function assertAgreement(what: string, expected: readonly string[], actual: readonly string[]): void {
  if (expected.length === 0) throw new Error(`${what}: nothing was found, so nothing is compared`);
  const surplus = new Map<string, number>();
  for (const finding of expected) surplus.set(finding, (surplus.get(finding) ?? 0) - 1);
  for (const finding of actual) surplus.set(finding, (surplus.get(finding) ?? 0) + 1);
  const differences = [...surplus]
    .filter(([, count]) => count !== 0)
    .map(([finding, count]) => `  ${count > 0 ? 'only Gatehouse has' : 'Gatehouse lacks'}: ${finding}`);
  if (differences.length > 0) {
    throw new Error(`${what}: ${differences.length} findings differ\n${differences.slice(0, 10).join('\n')}`);
  }
}
