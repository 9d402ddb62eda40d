// Templates in the styles that teams write, each file with the lines that `gator test` prints for it.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../cli/package-path.js';

const FOLDER = packagePath('conformance', 'languages', 'templates');
const OBJECTS = 'objects.yaml';

export interface TemplateSet {
  readonly name: string;
  /** For `gator` and `gatehouse` alike. */
  readonly args: readonly string[];
  /** The file that keeps gator's lines. */
  readonly record: string;
}

export function testArguments(paths: readonly string[]): string[] {
  return ['test', ...paths.flatMap((path) => ['-f', path])];
}

export function templateSets(): TemplateSet[] {
  return readdirSync(FOLDER)
    .filter((name) => name.endsWith('.yaml') && name !== OBJECTS)
    .map((name) => ({
      name,
      args: testArguments([join(FOLDER, name), join(FOLDER, OBJECTS)]),
      record: join(FOLDER, name.replace(/yaml$/, 'txt')),
    }));
}

/** Sorted, since gator prints equal messages in no set order. */
export function linesOf(output: string): string[] {
  return output.split('\n').filter(Boolean).sort();
}
