/** Asks for each item while the one before is in use, so that the API server works while the audit does. */
export async function* readAhead<T>(source: AsyncIterator<T, unknown>): AsyncGenerator<T> {
  for (let current = await source.next(); !current.done;) {
    const next = source.next();
    // A failure is thrown when its turn comes, and until then must not count as unhandled.
    next.catch(() => undefined);
    yield current.value;
    current = await next;
  }
}
