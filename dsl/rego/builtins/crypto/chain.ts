// Path validation (RFC 5280) against one given root. Node offers it only inside a TLS handshake.
import { X509Certificate } from 'node:crypto';
import type { Budget } from '../../../runtime/budget.js';
import { parseUrl } from '../../../runtime/go-url.js';
import { parseIp, unmapIp } from '../../../runtime/ip.js';
import { attempt } from '../definition.js';
import type { Certificate } from './certificate.js';
import { publicKeyFromDer, spendOnSignature, withOpenSsl } from './keys.js';
import { KEY_USAGES, toAddress, type Names } from './x509-extensions.js';

export interface ChainOptions {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** Empty to accept any. */
  readonly hostname: string;
  /** The chain must allow one of these extended key usages. */
  readonly usages: readonly string[];
}

const ANY_USAGE = KEY_USAGES[0]?.[1] ?? '';
const SIGNS_CERTIFICATES = 1 << 5;

/** Go's numbers for the unknown algorithm, and those with MD5, SHA-1 or DSA. */
const INSECURE_ALGORITHMS = [0, 2, 3, 7, 8, 9];

/** Go's limit on the signatures that one search may check. */
const MAX_SIGNATURES = 100;

/** From the root, intermediates and a leaf, in that order: a valid chain from the leaf up, if there is one. */
export function findChain(
  certificates: readonly Certificate[],
  options: ChainOptions,
  budget: Budget,
): Certificate[] | undefined {
  const [root, leaf] = [certificates[0], certificates.at(-1)];
  if (root === undefined || leaf === undefined || certificates.length < 2) return undefined;
  if (!isUsable(leaf, options) || !isNamed(leaf, options.hostname)) return undefined;

  let signatures = 0;
  const extend = (chain: Certificate[], top: Certificate): Certificate[] | undefined => {
    if (top.raw.equals(root.raw)) return allowsUsage(chain, options.usages) ? chain : undefined;
    budget.spend(10 * certificates.length);
    for (const parent of certificates.slice(0, -1)) {
      if (!parent.subject.equals(top.issuer) || chain.includes(parent) || signatures++ >= MAX_SIGNATURES)
        continue;
      const fits =
        isUsable(parent, options) && mayIssue(parent, chain, budget) && hasSigned(parent, top, budget);
      const complete = fits ? extend([...chain, parent], parent) : undefined;
      if (complete !== undefined) return complete;
    }
    return undefined;
  };
  return extend([leaf], leaf);
}

function isUsable({ notBefore, notAfter, extensions, fields }: Certificate, { time }: ChainOptions): boolean {
  const isCurrent = Date.parse(notBefore) <= time && time <= Date.parse(notAfter);
  // Policies are not validated here, so a certificate that demands it cannot be trusted.
  const demandsPolicy = fields.RequireExplicitPolicy !== 0 || fields.RequireExplicitPolicyZero === true;
  return isCurrent && !demandsPolicy && extensions.unhandledCritical.length === 0;
}

function isNamed({ extensions }: Certificate, hostname: string): boolean {
  if (hostname === '') return true;
  const { domains, addresses } = extensions.alternativeNames;
  const address = parseIp(hostname.replace(/^\[(.*)\]$/, '$1'));
  if (address !== undefined) {
    const wanted = unmapIp(address);
    return addresses.map(toAddress).some(({ bits, value }) => bits === wanted.bits && value === wanted.value);
  }
  const name = hostname.toLowerCase().replace(/\.$/, '');
  const wildcard = name.replace(/^[^.]+/, '*');
  return domains.some((domain) => [name, wildcard].includes(domain.toLowerCase()));
}

function mayIssue(parent: Certificate, below: readonly Certificate[], budget: Budget): boolean {
  const { basicConstraints, keyUsage, nameConstraints } = parent.extensions;
  // Only a root from before version 3 can be an authority without saying so.
  const isOldRoot = parent.version < 3 && parent.subject.equals(parent.issuer);
  const { isCa = isOldRoot, maxPathLength = -1 } = basicConstraints ?? {};
  if (!isCa || (keyUsage !== 0 && (keyUsage & SIGNS_CERTIFICATES) === 0)) return false;
  if (maxPathLength >= 0 && below.length - 1 > maxPathLength) return false;
  return below.every(({ extensions }) => obeys(extensions.alternativeNames, nameConstraints, budget));
}

function hasSigned(parent: Certificate, child: Certificate, budget: Budget): boolean {
  if (INSECURE_ALGORITHMS.includes(child.signatureAlgorithm)) return false;
  const verify = (): boolean => {
    const key = publicKeyFromDer(parent.publicKeyInfo, budget);
    spendOnSignature(key, child.raw, budget);
    return withOpenSsl('the signature cannot be checked', () => new X509Certificate(child.raw).verify(key));
  };
  return attempt(verify, budget) ?? false;
}

function allowsUsage(chain: readonly Certificate[], wanted: readonly string[]): boolean {
  const limits = chain.map(({ extensions }) => extensions.extendedKeyUsages);
  const allows = (usage: string): boolean =>
    limits.every((limit) => limit.length === 0 || limit.includes(ANY_USAGE) || limit.includes(usage));
  return wanted.includes(ANY_USAGE) || wanted.some(allows);
}

function obeys(names: Names, constraints: { permitted: Names; excluded: Names }, budget: Budget): boolean {
  const check = <T extends string | Buffer>(
    of: (names: Names) => T[],
    isWithin: (name: T, constraint: T) => boolean,
  ): boolean => {
    const [permitted, excluded] = [of(constraints.permitted), of(constraints.excluded)];
    return of(names).every((name) => {
      const covers = (constraint: T): boolean => {
        budget.spend(100 + name.length + constraint.length);
        return isWithin(name, constraint);
      };
      return (permitted.length === 0 || permitted.some(covers)) && !excluded.some(covers);
    });
  };
  // A wildcard stands for the names that it matches, so it must not reach one that is excluded.
  const reachesExcluded = (domain: string): boolean => {
    budget.spend(constraints.excluded.domains.length * (10 + domain.length));
    return constraints.excluded.domains.some(
      (other) => other.toLowerCase().replace(/^[^.]+/, '*') === domain.toLowerCase(),
    );
  };
  return (
    check(({ domains }) => domains, isInDomain) &&
    !names.domains.some(reachesExcluded) &&
    check(({ emails }) => emails, isInMailDomain) &&
    check(
      ({ uris }) => uris,
      (uri, domain) => isInDomain(parseUrl(uri)?.hostname ?? '', domain),
    ) &&
    check(({ addresses }) => addresses, isInNetwork)
  );
}

/** With a leading dot, a constraint covers only the names below it. */
function isInDomain(name: string, constraint: string): boolean {
  const [host, domain] = [name.toLowerCase(), constraint.toLowerCase()];
  return domain === '' || host === domain || host.endsWith(domain.startsWith('.') ? domain : `.${domain}`);
}

function isInMailDomain(email: string, constraint: string): boolean {
  const normal = (mailbox: string): string => mailbox.replace(/@[^@]*$/, (domain) => domain.toLowerCase());
  if (constraint.includes('@')) return normal(email) === normal(constraint);
  return isInDomain(email.slice(email.lastIndexOf('@') + 1), constraint);
}

function isInNetwork(address: Buffer, network: Buffer): boolean {
  const differs = (byte: number, index: number): boolean =>
    ((byte ^ network.readUInt8(index)) & network.readUInt8(address.length + index)) !== 0;
  return network.length === 2 * address.length && !address.some(differs);
}
