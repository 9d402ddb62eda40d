// The parts that certificates and requests share, in the shape of Go's crypto/x509 types as JSON.
import type { Budget } from '../../../runtime/budget.js';
import { numberFromBigInt, type PlainObject, type Value } from '../../values/index.js';
import { Der, malformed, oidNumbers, Tag, toUnsigned } from './der.js';

export const base64 = (bytes: Buffer): string => bytes.toString('base64');

/** Go writes an empty list as null. */
export function orNull<T>(items: T[] | undefined): T[] | null {
  return items === undefined || items.length === 0 ? null : items;
}

export function describeName(name: Der): PlainObject {
  const attributes = name.items
    .flatMap((set) => set.items)
    .map((attribute) => ({ oid: attribute.at(0).oid(), value: attribute.at(1).text() }));
  const all = (last: number): string[] =>
    attributes.filter(({ oid }) => oid === `2.5.4.${last}`).map(({ value }) => value);
  return {
    CommonName: all(3).at(-1) ?? '',
    SerialNumber: all(5).at(-1) ?? '',
    Country: orNull(all(6)),
    Locality: orNull(all(7)),
    Province: orNull(all(8)),
    StreetAddress: orNull(all(9)),
    Organization: orNull(all(10)),
    OrganizationalUnit: orNull(all(11)),
    PostalCode: orNull(all(17)),
    Names: orNull(attributes.map(({ oid, value }) => ({ Type: oidNumbers(oid), Value: value }))),
    ExtraNames: null,
  };
}

const RSA = '1.2.840.113549.1.1';
const ED25519 = '1.3.101.112';

/** Go's number for each signature algorithm. */
const SIGNATURE_ALGORITHMS = new Map([
  [`${RSA}.4`, 2],
  [`${RSA}.5`, 3],
  ['1.3.14.3.2.29', 3],
  [`${RSA}.11`, 4],
  [`${RSA}.12`, 5],
  [`${RSA}.13`, 6],
  ['1.2.840.10040.4.3', 7],
  ['2.16.840.1.101.3.4.3.2', 8],
  ['1.2.840.10045.4.1', 9],
  ['1.2.840.10045.4.3.2', 10],
  ['1.2.840.10045.4.3.3', 11],
  ['1.2.840.10045.4.3.4', 12],
  [ED25519, 16],
]);

/** RSA-PSS has one identifier, and these go by its hash. */
const PSS_ALGORITHMS = new Map([1, 2, 3].map((hash) => [`2.16.840.1.101.3.4.2.${hash}`, 12 + hash]));

/** Zero for one that Go does not know. */
export function signatureAlgorithm(identifier: Der): number {
  const oid = identifier.at(0).oid();
  if (oid !== `${RSA}.10`) return SIGNATURE_ALGORITHMS.get(oid) ?? 0;
  const hash = identifier.at(1).find(Tag.constructedContext)?.at(0).at(0).oid();
  return PSS_ALGORITHMS.get(hash ?? '') ?? 0;
}

export function describePublicKey(info: Der, budget: Budget): PlainObject {
  const key = info.at(1).bits();
  const number = (element: Der): Value => numberFromBigInt(element.integer());
  const described = (PublicKeyAlgorithm: number, PublicKey: Value): PlainObject => ({
    PublicKeyAlgorithm,
    PublicKey,
    RawSubjectPublicKeyInfo: base64(info.raw),
  });
  switch (info.at(0).at(0).oid()) {
    case `${RSA}.1`: {
      const parts = Der.read(key, budget);
      return described(1, { N: number(parts.at(0, Tag.integer)), E: number(parts.at(1, Tag.integer)) });
    }
    case '1.2.840.10040.4.1': {
      const [P, Q, G] = info.at(0).at(1).items.map(number);
      return described(2, { P, Q, G, Y: number(Der.read(key, budget)) });
    }
    case '1.2.840.10045.2.1': {
      const UNCOMPRESSED = 4;
      if (key[0] !== UNCOMPRESSED || key.length % 2 === 0 || key.length > 133) throw malformed();
      const middle = (key.length + 1) / 2;
      const [X, Y] = [key.subarray(1, middle), key.subarray(middle)].map((part) =>
        numberFromBigInt(toUnsigned(part)),
      );
      return described(3, { Curve: {}, X, Y });
    }
    case ED25519:
      return described(4, base64(key));
    default:
      return described(0, null);
  }
}
