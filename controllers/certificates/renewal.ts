import { createAuthority, issueCertificate } from './issue.js';
import {
  anchorOf,
  birthOf,
  bundleOf,
  covers,
  expiryOf,
  ownsKey,
  parseCertificates,
  renewalOf,
} from './x509.js';

const LONGEST_OVERLAP_MS = 3_600_000;

/** PEM texts, as a Secret or a folder holds them. Any may be empty or damaged. */
export interface Material {
  /** The CA that signs, then those it replaces. */
  readonly cas: string;
  readonly caKey: string;
  readonly cert: string;
  readonly key: string;
}

export interface RenewalPolicy {
  /** The host names and addresses that the certificate must cover. */
  readonly names: readonly string[];
  readonly certValidityMs: number;
  readonly caValidityMs: number;
}

/** Whether the CA is missing, damaged or in the last third of its life. */
export function needsAuthority({ cas, caKey }: Material, now: number): boolean {
  const [ca] = parseCertificates(cas);
  return !ca || !ownsKey(ca, caKey) || now >= renewalOf(ca);
}

function needsCertificate({ cas, cert, key }: Material, { names }: RenewalPolicy, now: number): boolean {
  const [leaf] = parseCertificates(cert);
  if (!leaf || !ownsKey(leaf, key) || now >= renewalOf(leaf)) return true;
  return !anchorOf([leaf], parseCertificates(cas).slice(0, 1)) || !names.every((name) => covers(leaf, name));
}

/** Replaces what is missing, damaged or due, and gives `material` itself if nothing is. Earlier CAs stay listed. */
export async function renew(material: Material, policy: RenewalPolicy, now: number): Promise<Material> {
  let next = material;
  if (needsAuthority(next, now)) {
    const { cert, key } = await createAuthority({ from: now, until: now + policy.caValidityMs });
    const earlier = parseCertificates(next.cas).filter((ca) => expiryOf(ca) > now);
    next = { ...next, cas: cert + bundleOf(earlier), caKey: key };
  }
  const [ca] = parseCertificates(next.cas);
  if (ca && needsCertificate(next, policy, now)) {
    const life = { from: now, until: Math.min(now + policy.certValidityMs, expiryOf(ca)) };
    next = {
      ...next,
      ...(await issueCertificate({ cert: String(ca), key: next.caKey }, policy.names, life)),
    };
  }
  return next;
}

/** How long a replaced CA stays trusted: ample time for every replica to move on. */
export function overlapMs({ caValidityMs }: RenewalPolicy): number {
  return Math.min(LONGEST_OVERLAP_MS, caValidityMs / 3);
}

/** Drops the earlier CAs once the overlap is over. Call it only when the current certificate is being served. */
export function retire(material: Material, policy: RenewalPolicy, now: number): Material {
  const [ca, ...earlier] = parseCertificates(material.cas);
  const over = ca && earlier.length > 0 && now >= birthOf(ca) + overlapMs(policy);
  return over ? { ...material, cas: String(ca) } : material;
}

/** When `renew` or `retire` next has something to do. */
export function nextChangeAt({ cas, cert }: Material, policy: RenewalPolicy): number {
  const [ca, ...earlier] = parseCertificates(cas);
  const [leaf] = parseCertificates(cert);
  if (!ca || !leaf) return 0;
  const retirement = earlier.length > 0 ? birthOf(ca) + overlapMs(policy) : Infinity;
  return Math.min(renewalOf(ca), renewalOf(leaf), retirement);
}
