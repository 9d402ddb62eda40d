// A token is `ID.SECRET`. The cluster keeps only its hash, in a Secret that is named after the ID.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { KubeObject } from '../../engine/objects.js';
import { secretData, secretText } from '../cluster-objects.js';

/** The stored format's version is part of the type, which no update can change. */
export const TOKEN_SECRET_TYPE = 'gatehouse.dev/one-time-token-v1';

/** The API server gives up on a request after a minute, and so on retrying it. */
const RETRY_WINDOW_MS = 60_000;
const TOKEN = /^([0-9a-f]{16})\.[\w-]{43}$/;

export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Undefined for text that is no token. */
export function secretNameOf(token: string): string | undefined {
  const id = TOKEN.exec(token)?.[1];
  return id && `gatehouse-token-${id}`;
}

export function newToken(namespace: string, expires?: Date): { token: string; secret: KubeObject } {
  const token = `${randomBytes(8).toString('hex')}.${randomBytes(32).toString('base64url')}`;
  const data = secretData({ sha256: sha256(token), ...(expires && { expires: expires.toISOString() }) });
  const metadata = { namespace, name: secretNameOf(token) };
  return { token, secret: { apiVersion: 'v1', kind: 'Secret', metadata, type: TOKEN_SECRET_TYPE, data } };
}

export function holdsToken(secret: KubeObject, token: string): boolean {
  const [stored, given] = [Buffer.from(secretText(secret, 'sha256') ?? ''), Buffer.from(sha256(token))];
  return (
    secret.type === TOKEN_SECRET_TYPE && stored.length === given.length && timingSafeEqual(stored, given)
  );
}

/** A time that cannot be read counts as past. */
function isBefore(now: number, time: string | undefined, graceMs = 0): boolean {
  return now < Date.parse(time ?? '') + graceMs;
}

/** What a token can still do: pass any write, pass only the write that spent it, or nothing. */
export function standingOf(secret: KubeObject, now: number): 'unspent' | 'retryable' | 'spent' | 'expired' {
  if (secretText(secret, 'spentOn') !== undefined) {
    return isBefore(now, secretText(secret, 'spentAt'), RETRY_WINDOW_MS) ? 'retryable' : 'spent';
  }
  const expires = secretText(secret, 'expires');
  return expires === undefined || isBefore(now, expires) ? 'unspent' : 'expired';
}
