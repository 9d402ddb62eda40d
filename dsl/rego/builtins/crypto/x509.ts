import { createPublicKey } from 'node:crypto';
import type { Budget } from '../../../runtime/budget.js';
import {
  get,
  isNumber,
  RegoSet,
  toDouble,
  unorderedKeys,
  type PlainObject,
  type RegoObject,
  type Value,
} from '../../values/index.js';
import { attempt, BuiltinError, define, type BuiltinContext } from '../definition.js';
import { decodeBase64 } from '../encoding.js';
import { orFail, stringsOperand } from '../operands.js';
import { now } from '../time.js';
import { describeRequest, readCertificate, type Certificate } from './certificate.js';
import { findChain, type ChainOptions } from './chain.js';
import { Der } from './der.js';
import { describePrivateKey, privateKeysIn, publicKeyFromDer, toJwk } from './keys.js';
import { readPem, readPemOperand } from './pem.js';
import { KEY_USAGES } from './x509-extensions.js';
import { base64, orNull } from './x509-fields.js';

const CERTIFICATE = 'CERTIFICATE';
const REQUEST = 'CERTIFICATE REQUEST';
const OPTIONS: readonly Value[] = ['DNSName', 'CurrentTime', 'KeyUsages', 'MaxConstraintComparisons'];

function readCertificates(text: string, budget: Budget): Certificate[] {
  return readPemOperand(text, CERTIFICATE, budget).flatMap(({ type, bytes }) => {
    if (type !== CERTIFICATE) throw new BuiltinError(`PEM block type is '${type}', expected ${CERTIFICATE}`);
    return Der.readAll(bytes, budget).map((element) => readCertificate(element, budget));
  });
}

function withUriStrings({ fields, extensions }: Certificate): PlainObject {
  return { ...fields, URIStrings: orNull(extensions.alternativeNames.uris) };
}

function chainOptions(options: RegoObject, context: BuiltinContext): ChainOptions {
  const { budget } = context;
  if (unorderedKeys(options, budget).some((key) => !OPTIONS.includes(key)))
    throw new BuiltinError('invalid key option');
  const [hostname = '', time = now(context), names = []] = OPTIONS.map((key) => get(options, key, budget));
  if (
    typeof hostname !== 'string' ||
    !isNumber(time) ||
    !(Array.isArray(names) || names instanceof RegoSet)
  ) {
    throw new BuiltinError(
      "'DNSName' must be a string, 'CurrentTime' a number, and 'KeyUsages' an array or a set",
    );
  }
  budget.spend(300 + hostname.length);
  const wanted = stringsOperand(names, 2, budget);
  const usages = [...new Set(wanted.length === 0 ? ['KeyUsageServerAuth'] : wanted)].map((usage) => {
    return orFail(
      KEY_USAGES.find(([name]) => usage === `KeyUsage${name}`),
      "invalid entries for 'KeyUsages' found",
    )[1];
  });
  return { hostname, time: toDouble(time) / 1e6, usages };
}

function verify(
  text: string,
  options: ChainOptions,
  describe: (certificate: Certificate) => Value,
  budget: Budget,
): Value[] {
  const chain = attempt(() => findChain(readCertificates(text, budget), options, budget), budget);
  return [chain !== undefined, chain?.map(describe) ?? []];
}

function keyPair(certificateText: string, keyText: string, budget: Budget): PlainObject {
  const chain = readPemOperand(certificateText, CERTIFICATE, budget).filter(
    ({ type }) => type === CERTIFICATE,
  );
  const leaf = readCertificate(Der.read(orFail(chain[0], 'there is no certificate').bytes, budget), budget);
  const key = orFail(
    privateKeysIn(readPemOperand(keyText, 'PRIVATE KEY', budget), budget)[0],
    'there is no private key',
  );
  if (!createPublicKey(key).equals(publicKeyFromDer(leaf.publicKeyInfo, budget))) {
    throw new BuiltinError('the private key does not match the certificate');
  }
  return {
    Certificate: chain.map(({ bytes }) => base64(bytes)),
    PrivateKey: describePrivateKey(key),
    Leaf: leaf.fields,
    OCSPStaple: null,
    SignedCertificateTimestamps: null,
    SupportedSignatureAlgorithms: null,
  };
}

const READS_CLOCK = { pure: false };

export const x509 = [
  define('crypto.x509.parse_certificates', ['string'], 'array', (text, { budget }) => {
    return readCertificates(text, budget).map(withUriStrings);
  }),
  define(
    'crypto.x509.parse_and_verify_certificates',
    ['string'],
    'array',
    (text, context) => verify(text, chainOptions({}, context), withUriStrings, context.budget),
    READS_CLOCK,
  ),
  define(
    'crypto.x509.parse_and_verify_certificates_with_options',
    ['string', 'object'],
    'array',
    (text, options, context) =>
      verify(text, chainOptions(options, context), ({ fields }) => fields, context.budget),
    READS_CLOCK,
  ),
  define('crypto.x509.parse_certificate_request', ['string'], 'object', (text, { budget }) => {
    const [block] = readPemOperand(text, REQUEST, budget);
    if (block?.type !== REQUEST) throw new BuiltinError('invalid PEM-encoded certificate signing request');
    return describeRequest(Der.read(block.bytes, budget), budget);
  }),
  define('crypto.x509.parse_keypair', ['string', 'string'], 'object', (certificate, key, { budget }) => {
    return keyPair(certificate, key, budget);
  }),
  define('crypto.x509.parse_rsa_private_key', ['string'], 'null|object', (text, { budget }) => {
    if (text === '') throw new BuiltinError('input PEM data was empty');
    const [key] = privateKeysIn(readPemOperand(text, '', budget), budget);
    return key === undefined ? null : toJwk(key);
  }),
  define('crypto.parse_private_keys', ['string'], 'null|array', (text, { budget }) => {
    if (text === '') return null;
    const blocks = readPem(decodeBase64(text, budget)?.toString('latin1') ?? text, budget);
    return privateKeysIn(blocks, budget).map(describePrivateKey);
  }),
];
