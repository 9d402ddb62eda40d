import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isJsonObject } from '../../dsl/runtime/json.js';
import { secretText, type ClusterObjects } from '../cluster-objects.js';

export type SecretValues = Readonly<Partial<Record<string, string>>>;

/** Reads a scanner's Secret. It is read for each review, so that a rotation takes effect at once. */
export type CredentialSource = (signal: AbortSignal) => Promise<SecretValues>;

/** A value made with `echo` or an editor ends in a line break that is no part of it. */
function valuesOf(entries: readonly (readonly [string, string | undefined])[]): SecretValues {
  return Object.fromEntries(entries.map(([key, text]) => [key, text?.replace(/\r?\n$/, '')]));
}

export function clusterSecret(cluster: ClusterObjects, namespace: string, name: string): CredentialSource {
  return async (signal) => {
    const secret = await cluster.find({ kind: 'Secret', namespace, name }, signal);
    if (!secret) throw new Error(`its Secret ${namespace}/${name} does not exist`);
    const keys = isJsonObject(secret.data) ? Object.keys(secret.data) : [];
    return valuesOf(keys.map((key) => [key, secretText(secret, key)]));
  };
}

/** A folder with a file for each key, as the kubelet mounts a Secret. */
export function mountedSecret(folder: string): CredentialSource {
  return async (signal) => {
    const keys = (await readdir(folder)).filter((name) => !name.startsWith('.'));
    const read = async (key: string): Promise<[string, string]> => [
      key,
      await readFile(join(folder, key), { encoding: 'utf8', signal }),
    ];
    return valuesOf(await Promise.all(keys.map(read)));
  };
}
