import { createRequire } from 'node:module';

/** Makes a value at its first use, and keeps it. */
export function lazy<T extends object>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}

/** Loads a package at its first use. Evaluation is synchronous, which rules out `import()`. */
export function lazyPackage<T extends object>(name: string): () => T {
  return lazy(() => createRequire(import.meta.url)(name) as T);
}
