export type StringTest = (text: string) => boolean;

/** Gatekeeper's globs: `*` stands only at the start, the end, or both. */
export function compileGlob(glob: string): StringTest {
  const leading = glob.startsWith('*');
  const trailing = glob.endsWith('*');
  const literal = glob.slice(leading ? 1 : 0, trailing ? -1 : undefined);
  if (leading && trailing) return (text) => text.includes(literal);
  if (leading) return (text) => text.endsWith(literal);
  if (trailing) return (text) => text.startsWith(literal);
  return (text) => text === literal;
}

export function compileGlobs(globs: readonly string[]): StringTest {
  const exact = new Set(globs.filter((glob) => !glob.includes('*')));
  const patterns = globs.filter((glob) => glob.includes('*')).map(compileGlob);
  return (text) => exact.has(text) || patterns.some((matches) => matches(text));
}
