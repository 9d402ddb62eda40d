import { readFileDocuments } from '../../../cli/files/documents.js';
import type { KubeObject } from '../../../engine/objects.js';
import { projectPath } from './programs.js';

/** The template and the sample constraint of a library policy, such as `images/trusted-registries`. */
export function libraryPolicy(folder: string): KubeObject[] {
  return ['template.yaml', 'samples/constraint.yaml']
    .flatMap((file) => readFileDocuments(projectPath(`library/${folder}/${file}`)))
    .map(({ object }) => object);
}
