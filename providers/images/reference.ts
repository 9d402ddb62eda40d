// Image references, read as a container runtime reads them. `library/lib/images.rego` does the same for policies.
import { isImagePath, splitImage } from '../../engine/mutation/image.js';
import { Refusal } from './answers.js';

export const DOCKER_HUB = 'docker.io';

const MAX_LENGTH = 1024;
const HOST = /^([a-z0-9][a-z0-9.-]*|\[[0-9a-f:]+\])(:\d{1,5})?$/;
const TAG_AND_DIGEST = /^(?::(\w[\w.-]{0,127}))?(?:@(.+))?$/;
const DIGEST = /^(sha256:[0-9a-f]{64}|sha384:[0-9a-f]{96}|sha512:[0-9a-f]{128})$/;

export interface ImageReference {
  /** With its port, if it has one. */
  readonly registry: string;
  readonly repository: string;
  /** `latest` where none is written. Beside a digest it is a mere claim. */
  readonly tag: string;
  readonly digest: string | undefined;
}

export function isDigest(text: unknown): text is string {
  return typeof text === 'string' && DIGEST.test(text);
}

export function canonicalRegistry(host: string): string {
  const lower = host.toLowerCase();
  return lower === '' || lower === 'index.docker.io' ? DOCKER_HUB : lower;
}

/** Every part of the result is safe to put in a URL. */
export function parseReference(image: string): ImageReference {
  const { domain, path, tag: suffix } = splitImage(image);
  const registry = canonicalRegistry(domain);
  const [wellFormed, tag = 'latest', digest] = TAG_AND_DIGEST.exec(suffix) ?? [];
  const validName = image.length <= MAX_LENGTH && HOST.test(registry) && isImagePath(path);
  if (!validName || wellFormed === undefined || (digest !== undefined && !isDigest(digest))) {
    throw new Refusal('it is no image reference');
  }
  const official = registry === DOCKER_HUB && !path.includes('/');
  return { registry, repository: official ? `library/${path}` : path, tag, digest };
}

export function fullName({ registry, repository }: ImageReference): string {
  return `${registry}/${repository}`;
}
