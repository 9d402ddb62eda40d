import { createPrivateKey, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';

/** The organisation in every certificate that Gatehouse makes. It never replaces one without it. */
export const OWN_ORGANIZATION = 'gatehouse.dev';
/** Certificates start this long before they are made, for API servers whose clocks are behind. */
export const BACKDATE_MS = 3_600_000;

/** PEM. `cert` may go on with the chain. */
export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

/** The certificates of a PEM text, without those that cannot be read. */
export function parseCertificates(pem = ''): X509Certificate[] {
  const blocks = pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
  return blocks.flatMap((block) => {
    try {
      return new X509Certificate(block);
    } catch {
      return [];
    }
  });
}

/** PEM, with each certificate once. */
export function bundleOf(certificates: readonly X509Certificate[]): string {
  return [...new Set(certificates.map(String))].join('');
}

export function ownsKey(certificate: X509Certificate, key = ''): boolean {
  try {
    return certificate.checkPrivateKey(createPrivateKey(key));
  } catch {
    return false;
  }
}

/** The one among `authorities` that signed any link of a chain. */
export function anchorOf(
  chain: readonly X509Certificate[],
  authorities: readonly X509Certificate[],
): X509Certificate | undefined {
  for (const link of chain) {
    const anchor = authorities.find((ca) => link.issuer === ca.subject && link.verify(ca.publicKey));
    if (anchor) return anchor;
  }
  return undefined;
}

export function isOwn({ issuer }: X509Certificate): boolean {
  return issuer.split('\n').includes(`O=${OWN_ORGANIZATION}`);
}

export function covers(certificate: X509Certificate, name: string): boolean {
  return (isIP(name) ? certificate.checkIP(name) : certificate.checkHost(name)) !== undefined;
}

export function expiryOf({ validTo }: X509Certificate): number {
  return Date.parse(validTo);
}

/** When Gatehouse made a certificate. */
export function birthOf({ validFrom }: X509Certificate): number {
  return Date.parse(validFrom) + BACKDATE_MS;
}

/** After two thirds of its life. */
export function renewalOf(certificate: X509Certificate): number {
  return birthOf(certificate) + ((expiryOf(certificate) - birthOf(certificate)) * 2) / 3;
}
