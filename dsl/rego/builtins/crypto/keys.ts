import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import type { Budget } from '../../../runtime/budget.js';
import { numberFromBigInt, type PlainObject, type Value } from '../../values/index.js';
import { BuiltinError } from '../definition.js';
import { toUnsigned } from './der.js';
import type { PemBlock } from './pem.js';

/** OpenSSL takes about a millisecond to read a key, and twice that to use one on the larger curves. */
const STEPS_PER_KEY = 25_000;
const STEPS_PER_SIGNATURE = 60_000;

/** Go's limit, which also keeps the cost of a signature in proportion to the modulus. */
const MAX_RSA_EXPONENT = 2n ** 31n;

const PRIVATE_KEY_FORMATS = new Map<string, 'pkcs1' | 'pkcs8' | 'sec1'>([
  ['RSA PRIVATE KEY', 'pkcs1'],
  ['PRIVATE KEY', 'pkcs8'],
  ['EC PRIVATE KEY', 'sec1'],
]);

/** Runs a call into OpenSSL, which reports bad input by throwing. */
export function withOpenSsl<T>(problem: string, run: () => T): T {
  try {
    return run();
  } catch (error) {
    if (error instanceof Error && 'code' in error) throw new BuiltinError(problem);
    throw error;
  }
}

function readKey(create: () => KeyObject, budget: Budget): KeyObject {
  budget.spend(STEPS_PER_KEY);
  const key = withOpenSsl('the key is malformed', create);
  const { publicExponent = 0n } = key.asymmetricKeyDetails ?? {};
  if (publicExponent >= MAX_RSA_EXPONENT) throw new BuiltinError("the key's exponent is too large");
  return key;
}

export function publicKeyFromDer(key: Buffer, budget: Budget): KeyObject {
  return readKey(() => createPublicKey({ key, format: 'der', type: 'spki' }), budget);
}

export function keyFromJwk(jwk: PlainObject, use: 'sign' | 'verify', budget: Budget): KeyObject {
  const key = jwk as JsonWebKey;
  budget.spend(
    Object.values(key).reduce<number>((sum, part) => sum + (typeof part === 'string' ? part.length : 1), 0),
  );
  return readKey(() => (use === 'sign' ? createPrivateKey : createPublicKey)({ key, format: 'jwk' }), budget);
}

/** Blocks of other types are passed over. */
export function privateKeysIn(blocks: readonly Omit<PemBlock, 'end'>[], budget: Budget): KeyObject[] {
  return blocks.flatMap(({ type: blockType, bytes: key }) => {
    const type = PRIVATE_KEY_FORMATS.get(blockType);
    return type === undefined ? [] : [readKey(() => createPrivateKey({ key, format: 'der', type }), budget)];
  });
}

export function spendOnSignature(key: KeyObject, message: Buffer, budget: Budget): void {
  const size = (key.asymmetricKeyDetails?.modulusLength ?? 0) / 1024;
  const onRsa = key.type === 'private' ? 8000 * size ** 3 : 1000 * size ** 2;
  budget.spend(Math.ceil(size === 0 ? STEPS_PER_SIGNATURE : 2000 + onRsa) + (message.length >> 3));
}

export function toJwk(key: KeyObject): PlainObject {
  return withOpenSsl('the key is of an unsupported type', () => key.export({ format: 'jwk' })) as PlainObject;
}

/** As Go writes its own type for the key in JSON. */
export function describePrivateKey(key: KeyObject): Value {
  const jwk = toJwk(key) as Record<string, string>;
  const bytes = (name: string): Buffer => Buffer.from(jwk[name] ?? '', 'base64url');
  const number = (name: string): Value => numberFromBigInt(toUnsigned(bytes(name)));
  if (jwk.kty === 'EC') return { Curve: {}, X: number('x'), Y: number('y'), D: number('d') };
  if (jwk.kty !== 'RSA') return Buffer.concat([bytes('d'), bytes('x')]).toString('base64');
  return {
    N: number('n'),
    E: number('e'),
    D: number('d'),
    Primes: [number('p'), number('q')],
    Precomputed: { Dp: number('dp'), Dq: number('dq'), Qinv: number('qi'), CRTValues: [] },
  };
}
