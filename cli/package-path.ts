import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The path of a file that ships with the package, such as `library/bundles`, wherever that is installed. */
export function packagePath(...segments: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('gatehouse/package.json')), ...segments);
}
