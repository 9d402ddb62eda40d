import { generateKeyPair, randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { promisify } from 'node:util';
import { BACKDATE_MS, OWN_ORGANIZATION, type KeyPair } from './x509.js';

/** In milliseconds since the epoch. */
export interface Lifetime {
  readonly from: number;
  readonly until: number;
}

const DNS_NAME = 2;
const IP_ADDRESS = 7;

/** Self-signed, unless there is an issuer. The keys are RSA because node-forge signs with nothing else. */
async function sign(name: string, life: Lifetime, extensions: object[], issuer?: KeyPair): Promise<KeyPair> {
  const [{ default: forge }, { publicKey, privateKey }] = await Promise.all([
    import('node-forge'),
    promisify(generateKeyPair)('rsa', {
      modulusLength: 2048,
      publicKeyEncoding: { type: 'spki', format: 'pem' },
      privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    }),
  ]);
  const { pki } = forge;
  const certificate = pki.createCertificate();
  certificate.publicKey = pki.publicKeyFromPem(publicKey);
  // The first byte keeps the number positive and its encoding minimal, as Go demands.
  certificate.serialNumber = `01${randomBytes(15).toString('hex')}`;
  certificate.validity.notBefore = new Date(life.from - BACKDATE_MS);
  certificate.validity.notAfter = new Date(life.until);
  certificate.setSubject([
    { shortName: 'O', value: OWN_ORGANIZATION },
    { shortName: 'CN', value: name },
  ]);
  const signer = issuer ? pki.certificateFromPem(issuer.cert) : certificate;
  certificate.setIssuer(signer.subject.attributes);
  certificate.setExtensions([
    ...extensions,
    { name: 'subjectKeyIdentifier' },
    { name: 'authorityKeyIdentifier', keyIdentifier: signer.generateSubjectKeyIdentifier().getBytes() },
  ]);
  certificate.sign(pki.privateKeyFromPem(issuer?.key ?? privateKey), forge.md.sha256.create());
  return { cert: pki.certificateToPem(certificate).replaceAll('\r\n', '\n'), key: privateKey };
}

/** Each has a name of its own, since overlapping CAs stand in one bundle. */
export function createAuthority(life: Lifetime): Promise<KeyPair> {
  return sign(`gatehouse-ca-${randomBytes(4).toString('hex')}`, life, [
    { name: 'basicConstraints', critical: true, cA: true },
    { name: 'keyUsage', critical: true, keyCertSign: true, digitalSignature: true },
  ]);
}

/** Good for a client too: providers know Gatehouse by it. */
export function issueCertificate(
  authority: KeyPair,
  names: readonly string[],
  life: Lifetime,
  commonName = 'gatehouse',
): Promise<KeyPair> {
  const altNames = names.map((name) =>
    isIP(name) ? { type: IP_ADDRESS, ip: name } : { type: DNS_NAME, value: name },
  );
  const extensions = [
    { name: 'basicConstraints', critical: true, cA: false },
    { name: 'keyUsage', critical: true, digitalSignature: true, keyEncipherment: true },
    { name: 'extKeyUsage', serverAuth: true, clientAuth: true },
    { name: 'subjectAltName', altNames },
  ];
  return sign(commonName, life, extensions, authority);
}
