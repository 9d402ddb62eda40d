import type { Budget } from '../../../runtime/budget.js';
import { numberFromBigInt, type PlainObject } from '../../values/index.js';
import { Der, malformed, oidNumbers, Tag } from './der.js';
import { Extensions } from './x509-extensions.js';
import { base64, describeName, describePublicKey, orNull, signatureAlgorithm } from './x509-fields.js';

const STEPS_PER_CERTIFICATE = 8000;
const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';

export interface Certificate {
  readonly raw: Buffer;
  readonly version: number;
  readonly issuer: Buffer;
  readonly subject: Buffer;
  readonly publicKeyInfo: Buffer;
  readonly signatureAlgorithm: number;
  readonly notBefore: string;
  readonly notAfter: string;
  readonly extensions: Extensions;
  /** Go's `x509.Certificate` as JSON. */
  readonly fields: PlainObject;
}

export function readCertificate(element: Der, budget: Budget): Certificate {
  budget.spend(STEPS_PER_CERTIFICATE);
  const signed = element.at(0, Tag.sequence);
  const versionField = signed.find(Tag.constructedContext);
  const version = Number(versionField?.at(0, Tag.integer).integer() ?? 0) + 1;
  const field = (index: number, tag: number = Tag.sequence): Der =>
    signed.at(index + (versionField ? 1 : 0), tag);
  const [serial, algorithm, issuer, validity, subject, key] = [
    field(0, Tag.integer),
    field(1),
    field(2),
    field(3),
    field(4),
    field(5),
  ];
  if (version < 1 || version > 3 || !algorithm.raw.equals(element.at(1).raw)) throw malformed();

  const parts = {
    raw: element.raw,
    version,
    issuer: issuer.raw,
    subject: subject.raw,
    publicKeyInfo: key.raw,
    signatureAlgorithm: signatureAlgorithm(algorithm),
    notBefore: validity.at(0).time(),
    notAfter: validity.at(1).time(),
    extensions: new Extensions(
      version === 3 ? signed.find(Tag.constructedContext + 3)?.at(0) : undefined,
      budget,
    ),
  };
  const fields = {
    Raw: base64(element.raw),
    RawTBSCertificate: base64(signed.raw),
    RawIssuer: base64(issuer.raw),
    RawSubject: base64(subject.raw),
    Signature: base64(element.at(2).bits()),
    SignatureAlgorithm: parts.signatureAlgorithm,
    Version: version,
    SerialNumber: numberFromBigInt(serial.integer()),
    Issuer: describeName(issuer),
    Subject: describeName(subject),
    NotBefore: parts.notBefore,
    NotAfter: parts.notAfter,
    ...describePublicKey(key, budget),
    ...parts.extensions.describe(),
  };
  return { ...parts, fields };
}

/** Go's `x509.CertificateRequest` as JSON. */
export function describeRequest(element: Der, budget: Budget): PlainObject {
  budget.spend(STEPS_PER_CERTIFICATE);
  const signed = element.at(0, Tag.sequence);
  const subject = signed.at(1, Tag.sequence);
  const attributes = signed.at(3, Tag.constructedContext).items;
  const requested = attributes
    .find((attribute) => attribute.at(0).oid() === EXTENSION_REQUEST)
    ?.at(1)
    .at(0);
  const asAttribute = requested?.items.map((extension) => ({
    Type: oidNumbers(extension.at(0).oid()),
    Value: extension.at(1).tag === Tag.boolean ? true : base64(extension.at(1).content),
  }));
  return {
    Raw: base64(element.raw),
    RawTBSCertificateRequest: base64(signed.raw),
    RawSubject: base64(subject.raw),
    Signature: base64(element.at(2).bits()),
    SignatureAlgorithm: signatureAlgorithm(element.at(1)),
    Version: numberFromBigInt(signed.at(0, Tag.integer).integer()),
    Subject: describeName(subject),
    Attributes: orNull(asAttribute && [{ Type: oidNumbers(EXTENSION_REQUEST), Value: [asAttribute] }]),
    ...describePublicKey(signed.at(2, Tag.sequence), budget),
    ...new Extensions(requested, budget).describeShared(),
  };
}
