import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { Budget } from '../../../runtime/budget.js';
import { define } from '../definition.js';
import { bytesOf } from '../encoding.js';

const STEPS_PER_HASH = 100;

export function hmac(algorithm: string, message: Buffer, key: Buffer, budget: Budget): Buffer {
  budget.spend(2 * STEPS_PER_HASH + ((message.length + key.length) >> 3));
  return createHmac(algorithm, key).update(message).digest();
}

export function equalInConstantTime(left: Buffer, right: Buffer): boolean {
  return left.length === right.length && timingSafeEqual(left, right);
}

export const hashes = [
  ...['md5', 'sha1', 'sha256'].map((algorithm) =>
    define(`crypto.${algorithm}`, ['string'], 'string', (text, { budget }) => {
      budget.spend(STEPS_PER_HASH);
      return createHash(algorithm).update(bytesOf(text, budget)).digest('hex');
    }),
  ),
  ...['md5', 'sha1', 'sha256', 'sha512'].map((algorithm) =>
    define(`crypto.hmac.${algorithm}`, ['string', 'string'], 'string', (text, key, { budget }) => {
      return hmac(algorithm, bytesOf(text, budget), bytesOf(key, budget), budget).toString('hex');
    }),
  ),
  define('crypto.hmac.equal', ['string', 'string'], 'boolean', (left, right, { budget }) => {
    return equalInConstantTime(bytesOf(left, budget), bytesOf(right, budget));
  }),
];
