import { join } from 'node:path';
import { type Document, streamDocuments } from '../files/documents.js';
import { FileError } from '../files/file-error.js';
import { type Input, openInputs, STDIN_NAME } from '../files/inputs.js';

const MENTIONS_POLICY = /\.gatekeeper\.sh\/v|gatehouse\.dev\/v|CustomResourceDefinition/;

/** Whether a file that is not all manifests is something else, such as a kustomization, and no broken policy. */
function isUnrelated(input: Input): boolean {
  try {
    return [...streamDocuments([input], { mentioning: MENTIONS_POLICY })].length === 0;
  } catch {
    return false;
  }
}

/** A file that cannot be read does not keep the others from being linted. With no path, piped input is read. */
export async function readLintInput(
  paths: readonly string[],
  isWanted: (document: Document) => boolean,
): Promise<{ documents: Document[]; errors: FileError[] }> {
  const named = new Set([STDIN_NAME, ...paths].map((path) => join(path)));
  const documents: Document[] = [];
  const errors: FileError[] = [];
  for (const input of await openInputs(paths, { pipedStdin: paths.length === 0 })) {
    try {
      for (const document of streamDocuments([input])) if (isWanted(document)) documents.push(document);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      if (named.has(join(input.name)) || !isUnrelated(input)) errors.push(error);
    }
  }
  return { documents, errors };
}
