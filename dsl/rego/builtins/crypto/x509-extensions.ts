import type { Budget } from '../../../runtime/budget.js';
import { escapePath, parseUrl } from '../../../runtime/go-url.js';
import { formatIp, unmapIp, type IpAddress } from '../../../runtime/ip.js';
import type { PlainObject } from '../../values/index.js';
import { orFail } from '../operands.js';
import { Der, malformed, oidNumbers, Tag, toUnsigned } from './der.js';
import { base64, orNull } from './x509-fields.js';

const OIDS = {
  subjectKeyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  alternativeNames: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  crlDistribution: '2.5.29.31',
  policies: '2.5.29.32',
  policyMappings: '2.5.29.33',
  authorityKeyId: '2.5.29.35',
  policyConstraints: '2.5.29.36',
  extendedKeyUsage: '2.5.29.37',
  inhibitAnyPolicy: '2.5.29.54',
  authorityInfo: '1.3.6.1.5.5.7.1.1',
} as const;

/** Each extended key usage, at the index that is Go's number for it. */
export const KEY_USAGES: readonly (readonly [name: string, oid: string])[] = [
  ['Any', '2.5.29.37.0'],
  ...[
    'ServerAuth',
    'ClientAuth',
    'CodeSigning',
    'EmailProtection',
    'IPSECEndSystem',
    'IPSECTunnel',
    'IPSECUser',
    'TimeStamping',
    'OCSPSigning',
  ].map((name, index) => [name, `1.3.6.1.5.5.7.3.${index + 1}`] as const),
  ['MicrosoftServerGatedCrypto', '1.3.6.1.4.1.311.10.3.3'],
  ['NetscapeServerGatedCrypto', '2.16.840.1.113730.4.1'],
  ['MicrosoftCommercialCodeSigning', '1.3.6.1.4.1.311.2.1.22'],
  ['MicrosoftKernelCodeSigning', '1.3.6.1.4.1.311.61.1.1'],
];

/** Names of the kinds that Go knows. In a constraint, an address is followed by its mask. */
export interface Names {
  readonly emails: string[];
  readonly domains: string[];
  readonly uris: string[];
  readonly addresses: Buffer[];
}

function toNames(generalNames: readonly Der[] = []): Names {
  const ofKind = (kind: number): Der[] => generalNames.filter(({ tag }) => tag === Tag.context + kind);
  const texts = (kind: number): string[] => ofKind(kind).map((name) => name.text());
  return {
    emails: texts(1),
    domains: texts(2),
    uris: texts(6),
    addresses: ofKind(7).map(({ content }) => content),
  };
}

export class Extensions {
  private readonly byOid = new Map<string, { critical: boolean; value: Buffer }>();

  constructor(
    list: Der | undefined,
    private readonly budget: Budget,
  ) {
    for (const extension of list?.items ?? []) {
      const oid = extension.at(0).oid();
      if (this.byOid.has(oid)) throw malformed();
      this.byOid.set(oid, {
        critical: isTrue(extension.find(Tag.boolean)),
        value: extension.at(-1, Tag.octetString).content,
      });
    }
  }

  get alternativeNames(): Names {
    return toNames(this.read('alternativeNames')?.items);
  }

  get nameConstraints(): { permitted: Names; excluded: Names } {
    const constraints = this.read('nameConstraints');
    const subtrees = (number: number): Names =>
      toNames(constraints?.find(Tag.constructedContext + number)?.items.map((subtree) => subtree.at(0)));
    return { permitted: subtrees(0), excluded: subtrees(1) };
  }

  /** `maxPathLength` is -1 where there is no limit. */
  get basicConstraints(): { isCa: boolean; maxPathLength: number } | undefined {
    const constraints = this.read('basicConstraints');
    if (constraints === undefined) return undefined;
    return {
      isCa: isTrue(constraints.find(Tag.boolean)),
      maxPathLength: smallInteger(constraints.find(Tag.integer)) ?? -1,
    };
  }

  /** Bit n is the nth usage in RFC 5280. */
  get keyUsage(): number {
    const bytes = this.read('keyUsage')?.bits() ?? [];
    let usage = 0;
    for (let bit = 0; bit < 9; bit++) usage |= (((bytes[bit >> 3] ?? 0) >> (7 - (bit % 8))) & 1) << bit;
    return usage;
  }

  get extendedKeyUsages(): string[] {
    return this.read('extendedKeyUsage')?.items.map((usage) => usage.oid()) ?? [];
  }

  get unhandledCritical(): string[] {
    const known: readonly string[] = Object.values(OIDS);
    const unknown = [...this.byOid]
      .filter(([oid, { critical }]) => critical && !known.includes(oid))
      .map(([oid]) => oid);
    const subtrees = this.read('nameConstraints')?.items.flatMap((list) => list.items) ?? [];
    const hasOtherKinds = subtrees.some((subtree) => ![1, 2, 6, 7].includes(subtree.at(0).tag - Tag.context));
    return hasOtherKinds && this.byOid.get(OIDS.nameConstraints)?.critical
      ? [...unknown, OIDS.nameConstraints]
      : unknown;
  }

  /** The fields that a request has too. */
  describeShared(): PlainObject {
    const { emails, domains, uris, addresses } = this.alternativeNames;
    const all = [...this.byOid].map(([oid, { critical, value }]) => ({
      Id: oidNumbers(oid),
      Critical: critical,
      Value: base64(value),
    }));
    this.budget.spend(150 * (uris.length + addresses.length));
    return {
      Extensions: orNull(all),
      ExtraExtensions: null,
      DNSNames: orNull(domains),
      EmailAddresses: orNull(emails),
      IPAddresses: orNull(addresses.map((bytes) => formatIp(toAddress(bytes)))),
      URIs: orNull(uris.map((uri) => describeUri(uri, this.budget))),
    };
  }

  describe(): PlainObject {
    const { isCa = false, maxPathLength } = this.basicConstraints ?? {};
    const usages = this.extendedKeyUsages.map((oid) => ({
      oid,
      number: KEY_USAGES.findIndex((usage) => usage[1] === oid),
    }));
    const keyId = (element: Der | undefined): string | null => (element ? base64(element.content) : null);
    const { permitted, excluded } = this.nameConstraints;
    return {
      ...this.describeShared(),
      KeyUsage: this.keyUsage,
      ExtKeyUsage: orNull(usages.map(({ number }) => number).filter((number) => number >= 0)),
      UnknownExtKeyUsage: orNull(usages.filter(({ number }) => number < 0).map(({ oid }) => oidNumbers(oid))),
      UnhandledCriticalExtensions: orNull(this.unhandledCritical.map(oidNumbers)),
      BasicConstraintsValid: maxPathLength !== undefined,
      IsCA: isCa,
      ...describeLimit('MaxPathLen', maxPathLength),
      SubjectKeyId: keyId(this.read('subjectKeyId')),
      AuthorityKeyId: keyId(this.read('authorityKeyId')?.find(Tag.context)),
      PermittedDNSDomainsCritical: this.byOid.get(OIDS.nameConstraints)?.critical ?? false,
      ...describeConstraints('Permitted', permitted, this.budget),
      ...describeConstraints('Excluded', excluded, this.budget),
      ...this.describeLocations(),
      ...this.describePolicies(),
    };
  }

  private describeLocations(): PlainObject {
    const entries = this.read('authorityInfo')?.items ?? [];
    const locations = (method: number): string[] =>
      toNames(
        entries
          .filter((entry) => entry.at(0).oid() === `1.3.6.1.5.5.7.48.${method}`)
          .map((entry) => entry.at(1)),
      ).uris;
    const points = this.read('crlDistribution')?.items ?? [];
    const fullNames = points.flatMap(
      (point) => point.find(Tag.constructedContext)?.find(Tag.constructedContext)?.items ?? [],
    );
    return {
      OCSPServer: orNull(locations(1)),
      IssuingCertificateURL: orNull(locations(2)),
      CRLDistributionPoints: orNull(toNames(fullNames).uris),
    };
  }

  private describePolicies(): PlainObject {
    const policies = this.read('policies')?.items.map((policy) => policy.at(0).oid());
    const mappings = this.read('policyMappings')?.items.map((mapping) => ({
      IssuerDomainPolicy: mapping.at(0).oid(),
      SubjectDomainPolicy: mapping.at(1).oid(),
    }));
    const constraints = this.read('policyConstraints');
    return {
      Policies: orNull(policies),
      PolicyIdentifiers: orNull(policies?.map(oidNumbers)),
      PolicyMappings: orNull(mappings),
      ...describeLimit('RequireExplicitPolicy', smallInteger(constraints?.find(Tag.context))),
      ...describeLimit('InhibitPolicyMapping', smallInteger(constraints?.find(Tag.context + 1))),
      ...describeLimit('InhibitAnyPolicy', smallInteger(this.read('inhibitAnyPolicy'))),
    };
  }

  private read(name: keyof typeof OIDS): Der | undefined {
    const value = this.byOid.get(OIDS[name])?.value;
    return value && Der.read(value, this.budget);
  }
}

export function toAddress(bytes: Buffer): IpAddress {
  if (bytes.length !== 4 && bytes.length !== 16) throw malformed();
  return unmapIp({ bits: bytes.length === 4 ? 32 : 128, value: toUnsigned(bytes) });
}

function isTrue(element: Der | undefined): boolean {
  return Boolean(element?.content[0]);
}

function smallInteger(element: Der | undefined): number | undefined {
  if (element !== undefined && element.content.length > 6) throw malformed();
  return element && Number(element.integer());
}

/** Go tells an absent limit from zero by a second field. */
function describeLimit(name: string, limit: number | undefined): PlainObject {
  return { [name]: limit ?? 0, [`${name}Zero`]: limit === 0 };
}

function describeConstraints(
  prefix: string,
  { domains, emails, uris, addresses }: Names,
  budget: Budget,
): PlainObject {
  budget.spend(150 * addresses.length);
  const ranges = addresses.map((bytes) => ({
    IP: formatIp(toAddress(bytes.subarray(0, bytes.length / 2))),
    Mask: base64(bytes.subarray(bytes.length / 2)),
  }));
  return {
    [`${prefix}DNSDomains`]: orNull(domains),
    [`${prefix}EmailAddresses`]: orNull(emails),
    [`${prefix}URIDomains`]: orNull(uris),
    [`${prefix}IPRanges`]: orNull(ranges),
  };
}

function describeUri(uri: string, budget: Budget): PlainObject {
  budget.spend(4 * uri.length);
  const { scheme, host, path, rawPath, rawQuery, fragment } = orFail(
    parseUrl(uri),
    'x509: cannot parse a URI',
  );
  const [, rest = '', query, rawFragment = ''] =
    /^([^?#]*)(\?[^#]*)?#?([^]*)/.exec(uri.slice(scheme === '' ? 0 : scheme.length + 1)) ?? [];
  return {
    Scheme: scheme,
    Opaque: scheme === '' || rest.startsWith('/') ? '' : rest,
    User: /^\/\/[^/]*@/.test(rest) ? {} : null,
    Host: host,
    Path: path,
    RawPath: rawPath === escapePath(path) ? '' : rawPath,
    OmitHost: scheme !== '' && /^\/(?!\/)/.test(rest),
    ForceQuery: query === '?',
    RawQuery: rawQuery,
    Fragment: fragment,
    RawFragment: rawFragment === fragment || rawFragment === escapePath(fragment) ? '' : rawFragment,
  };
}
