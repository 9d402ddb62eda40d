import { dirname, resolve } from 'node:path';
import { getPath } from '../../dsl/runtime/json.js';
import { CONSTRAINT_GROUP } from '../../engine/groups.js';
import { gvkOf } from '../../engine/objects.js';
import type { Document } from './documents.js';
import { isSuite } from './policies.js';

function filesMarkedInvalid({ object: { tests }, file }: Document): string[] {
  return (Array.isArray(tests) ? tests : []).flatMap((test) => {
    const path = getPath(test, 'constraint');
    return getPath(test, 'invalid') === true && typeof path === 'string' ? resolve(dirname(file), path) : [];
  });
}

/** Leaves out the constraints that a suite among the documents expects to be refused: they are nobody's policy. */
export function withoutInvalidSamples(documents: readonly Document[]): Document[] {
  const marked = new Set(documents.filter(({ object }) => isSuite(object)).flatMap(filesMarkedInvalid));
  // A suite tests only the first constraint of a file.
  return documents.filter(
    ({ object, file }) => gvkOf(object).group !== CONSTRAINT_GROUP || !marked.delete(resolve(file)),
  );
}
