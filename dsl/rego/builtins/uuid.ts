import { numberFromBigInt, type PlainObject } from '../values/index.js';
import { define, once } from './definition.js';

const HYPHENATED = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** From 15 October 1582, where a UUID's clock starts, to 1970, in its ticks of 100 ns. */
const TICKS_BEFORE_1970 = 122_192_928_000_000_000n;

const DOMAINS = ['Person', 'Group', 'Org'];

/** The standard form, also as a URN or in braces, or 32 bare digits. */
function uuidBytes(text: string): Buffer | undefined {
  if (/^[\da-f]{32}$/i.test(text)) return Buffer.from(text, 'hex');
  const inner = text.length === 38 ? text.slice(1, -1) : text.replace(/^urn:uuid:/i, '');
  return HYPHENATED.test(inner) ? Buffer.from(inner.replaceAll('-', ''), 'hex') : undefined;
}

function variantOf(byte: number): string {
  if (byte < 0x80) return 'Reserved';
  if (byte < 0xc0) return 'RFC4122';
  return byte < 0xe0 ? 'Microsoft' : 'Future';
}

function describe(bytes: Buffer): PlainObject {
  const version = bytes.readUInt8(6) >> 4;
  const common = { version, variant: variantOf(bytes.readUInt8(8)) };
  if (version !== 1 && version !== 2) return common;

  const id = bytes.readUInt32BE(0);
  const ticks =
    (BigInt(bytes.readUInt16BE(6) & 0xfff) << 48n) | (BigInt(bytes.readUInt16BE(4)) << 32n) | BigInt(id);
  const node = bytes.readUInt8(10);
  const timeBased = {
    ...common,
    time: numberFromBigInt(BigInt.asIntN(64, (ticks - TICKS_BEFORE_1970) * 100n)),
    nodeid: bytes.toString('hex', 10).replace(/..(?!$)/g, '$&-'),
    macvariables: `${node & 2 ? 'local' : 'global'}:${node & 1 ? 'multicast' : 'unicast'}`,
    clocksequence: bytes.readUInt16BE(8) & 0x3fff,
  };
  const domain = bytes.readUInt8(9);
  return version === 1 ? timeBased : { ...timeBased, id, domain: DOMAINS[domain] ?? `Domain${domain}` };
}

export const uuids = [
  define('uuid.parse', ['string'], 'object', (text, { budget }) => {
    budget.spend(300 + (text.length >> 4));
    const bytes = uuidBytes(text);
    return bytes && describe(bytes);
  }),
  define(
    'uuid.rfc4122',
    ['string'],
    'string',
    (key, context) => once(context, `uuid ${key}`, () => crypto.randomUUID()),
    {
      pure: false,
    },
  ),
];
