import type { Budget } from '../../../runtime/budget.js';
import { trim } from '../../../runtime/text-search.js';
import {
  get,
  isNumber,
  isPlainObject,
  marshalJson,
  toDouble,
  unorderedKeys,
  type PlainObject,
  type RegoObject,
  type Value,
} from '../../values/index.js';
import { BuiltinError, define, type Builtin, type BuiltinContext } from '../definition.js';
import { bytesOf, decodeBase64Url, textOf } from '../encoding.js';
import { readJson } from '../json.js';
import { orFail } from '../operands.js';
import { now } from '../time.js';
import { ALGORITHMS, hasSigned, readKeys, signMessage, type Algorithm, type KeyEntry } from './jws.js';

const KNOWN_HEADERS: readonly Value[] = ['alg', 'kid', 'typ', 'cty', 'crit'];
const CONSTRAINTS: readonly Value[] = ['cert', 'secret', 'alg', 'iss', 'aud', 'time'];

/** A token in compact form. Each part is decoded only if it is asked for. */
class Token {
  private readonly parts: string[];
  private decodedHeader: PlainObject | undefined;

  constructor(
    text: string,
    private readonly budget: Budget,
  ) {
    budget.spend(200 + (text.length >> 4));
    this.parts = text.split('.', 4);
    if (this.parts.length !== 3) throw new BuiltinError('encoded JWT must have 3 sections');
  }

  get header(): PlainObject {
    this.decodedHeader ??= readObject(textOf(this.decode(0), this.budget), this.budget);
    if (Object.hasOwn(this.decodedHeader, 'enc'))
      throw new BuiltinError('JWT is a JWE object, which is not supported');
    return this.decodedHeader;
  }

  get payload(): string {
    return textOf(this.decode(1), this.budget);
  }

  get signature(): Buffer {
    return this.decode(2);
  }

  /** What the signature covers. */
  get message(): Buffer {
    return bytesOf(`${this.parts[0]}.${this.parts[1]}`, this.budget);
  }

  headerText(name: string): string {
    return textField(this.header, name, this.budget);
  }

  /** A key with the token's `kid` is the only one tried. */
  isSignedBy(keys: readonly KeyEntry[], algorithm: Algorithm): boolean {
    const { message, signature, budget } = this;
    const [id, declared] = [this.headerText('kid'), this.headerText('alg')];
    const usable = keys.filter((entry) => entry.algorithm === '' || ALGORITHMS.has(entry.algorithm));
    const named = id === '' ? undefined : usable.find((entry) => entry.id === id);
    const candidates = named ? [named] : usable.filter((entry) => [declared, ''].includes(entry.algorithm));
    return candidates.some((entry) => hasSigned(entry.key(), algorithm, message, signature, budget));
  }

  private decode(index: number): Buffer {
    return orFail(decodeBase64Url(this.parts[index] ?? '', this.budget), 'the JWT has an invalid encoding');
  }
}

function readObject(text: string, budget: Budget): PlainObject {
  const value = readJson(text, budget);
  if (!isPlainObject(value)) throw new BuiltinError('a part of the JWT is not a JSON object');
  return value;
}

/** Empty where it is absent. */
function textField(object: RegoObject, name: string, budget: Budget): string {
  const value = get(object, name, budget);
  if (value !== undefined && typeof value !== 'string') throw new BuiltinError(`${name}: must be a string`);
  return value ?? '';
}

/** A token may wrap another, which is then the one decoded. */
function decode(text: string, budget: Budget): Value[] {
  let token = new Token(text, budget);
  while (token.headerText('cty') === 'JWT') token = new Token(trim(token.payload, `"'`, budget), budget);
  return [token.header, readObject(token.payload, budget), token.signature.toString('hex')];
}

function verifier(name: string, algorithm: Algorithm): Builtin {
  return define(
    `io.jwt.verify_${name.toLowerCase()}`,
    ['string', 'string'],
    'boolean',
    (text, key, { budget }) => {
      const token = new Token(text, budget);
      if (algorithm.keyType !== 'secret') return token.isSignedBy(readKeys(key, 'verify', budget), algorithm);
      return hasSigned(bytesOf(key, budget), algorithm, token.message, token.signature, budget);
    },
  );
}

function trustedKeys(constraints: RegoObject, budget: Budget): KeyEntry[] {
  const secret = textField(constraints, 'secret', budget);
  const hasCertificate = get(constraints, 'cert', budget) !== undefined;
  if (hasCertificate === (secret !== ''))
    throw new BuiltinError('the constraints need exactly one of cert and secret');
  if (hasCertificate) return readKeys(textField(constraints, 'cert', budget), 'verify', budget);
  return [{ id: '', algorithm: '', key: () => bytesOf(secret, budget) }];
}

/** Whether the header marks as critical a field of its own that is not understood here. */
function hasUnknownCritical({ header }: Token, budget: Budget): boolean {
  const critical = get(header, 'crit', budget);
  if (critical === undefined) return false;
  if (!Array.isArray(critical) || typeof critical[0] !== 'string')
    throw new BuiltinError('crit: must be a nonempty list');
  return critical.some((name) => !KNOWN_HEADERS.includes(name) && get(header, name, budget) !== undefined);
}

function isCurrent(claims: PlainObject, seconds: number, budget: Budget): boolean {
  const [expires = Infinity, starts = -Infinity] = ['exp', 'nbf'].map((name) => {
    const value = get(claims, name, budget);
    if (value !== undefined && !isNumber(value)) throw new BuiltinError(`${name} value must be a number`);
    return value === undefined ? undefined : toDouble(value);
  });
  return starts <= seconds && seconds < expires;
}

function decodeAndVerify(text: string, constraints: RegoObject, context: BuiltinContext): Value[] {
  const { budget } = context;
  if (unorderedKeys(constraints, budget).some((key) => !CONSTRAINTS.includes(key))) {
    throw new BuiltinError('unknown token validation constraint');
  }
  const [wanted, issuer, audience] = ['alg', 'iss', 'aud'].map((name) =>
    textField(constraints, name, budget),
  );
  const [time = now(context)] = [get(constraints, 'time', budget)];
  if (!isNumber(time) || toDouble(time) < 0)
    throw new BuiltinError('time: must be a number, and not negative');
  const keys = trustedKeys(constraints, budget);
  const unverified = [false, {}, {}];

  let token = new Token(text, budget);
  for (; ; token = new Token(token.payload, budget)) {
    const name = token.headerText('alg');
    const algorithm = wanted === '' || wanted === name ? ALGORITHMS.get(name) : undefined;
    if (hasUnknownCritical(token, budget) || !algorithm || !token.isSignedBy(keys, algorithm))
      return unverified;
    if (token.headerText('cty').toUpperCase() !== 'JWT') break;
  }

  const claims = readObject(token.payload, budget);
  const audiences = get(claims, 'aud', budget);
  const isForUs =
    audiences === undefined ? audience === '' : [audiences].flat().some((item) => item === audience);
  const isFromThem = issuer === '' || get(claims, 'iss', budget) === issuer;
  return isFromThem && isForUs && isCurrent(claims, toDouble(time) / 1e9, budget)
    ? [true, token.header, claims]
    : unverified;
}

function encodeAndSign(header: string, payload: string, jwk: string, budget: Budget): string {
  const { key } = orFail(readKeys(jwk, 'sign', budget)[0], 'no keys found in JWK set');
  const fields = readObject(header, budget);
  const algorithm = orFail(ALGORITHMS.get(textField(fields, 'alg', budget)), 'unknown JWS algorithm');
  const type = get(fields, 'typ', budget);
  if ((type === 'JWT' || typeof type !== 'string') && readJson(payload, budget) === undefined) {
    throw new BuiltinError('type is JWT but payload is not JSON');
  }
  const message = [header, payload].map((part) => bytesOf(part, budget).toString('base64url')).join('.');
  return `${message}.${signMessage(key(), algorithm, bytesOf(message, budget), budget).toString('base64url')}`;
}

/** These read the clock, or draw random numbers. */
const IMPURE = { pure: false };

export const tokens = [
  define('io.jwt.decode', ['string'], 'array', (text, { budget }) => decode(text, budget)),
  define('io.jwt.decode_verify', ['string', 'object'], 'array', decodeAndVerify, IMPURE),
  ...[...ALGORITHMS].map(([name, algorithm]) => verifier(name, algorithm)),
  define(
    'io.jwt.encode_sign',
    ['object', 'object', 'object'],
    'string',
    (header, payload, key, { budget }) =>
      encodeAndSign(
        marshalJson(header, budget),
        marshalJson(payload, budget),
        marshalJson(key, budget),
        budget,
      ),
    IMPURE,
  ),
  define(
    'io.jwt.encode_sign_raw',
    ['string', 'string', 'string'],
    'string',
    (header, payload, key, { budget }) => encodeAndSign(header, payload, key, budget),
    IMPURE,
  ),
];
