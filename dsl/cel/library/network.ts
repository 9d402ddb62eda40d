// Kubernetes' IP and CIDR libraries.
import type { Budget } from '../../runtime/budget.js';
import { goQuote } from '../../runtime/go-quote.js';
import {
  formatIp,
  type IpAddress,
  type IpPrefix,
  ipRange,
  parseIp,
  parseIpPrefix,
  unmapIp,
} from '../../runtime/ip.js';
import { Box, Failure, type Opaque, type Result } from '../runtime/values.js';
import { type Overload, overload } from './overload.js';

type Ip = Opaque<'ip', IpAddress>;
type Cidr = Opaque<'cidr', IpPrefix>;

const STEPS_PER_ADDRESS = 300;

function ip({ bits, value }: IpAddress, budget: Budget): Ip {
  budget.spend(STEPS_PER_ADDRESS);
  return new Box('ip', { bits, value, identity: formatIp({ bits, value }) });
}

function cidr({ address, length }: IpPrefix, budget: Budget): Cidr {
  budget.spend(STEPS_PER_ADDRESS);
  return new Box('cidr', { address, length, identity: `${formatIp(address)}/${length}` });
}

/** Kubernetes refuses IPv4 inside IPv6 as ambiguous; the specification unwraps it unless it is written with dots. */
function textToIp(text: string, unwraps: boolean, budget: Budget): Ip | Failure {
  const address = parseIp(text);
  const isMapped = address !== undefined && unmapIp(address) !== address;
  if (address && (!isMapped || (unwraps && !text.includes('.')))) return ip(unmapIp(address), budget);
  budget.spend(STEPS_PER_ADDRESS);
  const quoted = goQuote(text, false, budget);
  if (isMapped) return new Failure(`IPv4-mapped IPv6 address ${quoted} is not allowed`);
  if (/^[\da-f:]+%./i.test(text)) return new Failure(`IP address ${quoted} with zone value is not allowed`);
  return new Failure(
    `IP Address ${quoted} parse error during conversion from string: ParseAddr(${quoted}): unable to parse IP`,
  );
}

function prefixProblem(text: string): string {
  if (!text.includes('/')) return "no '/'";
  return parseIp(text.slice(0, text.lastIndexOf('/'))) ? 'prefix length out of range' : 'unable to parse IP';
}

function textToCidr(text: string, budget: Budget): Cidr | Failure {
  const prefix = /^[^/]{1,45}\/(?:0|[1-9]\d{0,2})$/.test(text) ? parseIpPrefix(text) : undefined;
  if (prefix && unmapIp(prefix.address) === prefix.address) return cidr(prefix, budget);
  budget.spend(STEPS_PER_ADDRESS);
  const quoted = goQuote(text, false, budget);
  const reason = prefix
    ? `IPv4-mapped IPv6 address ${quoted} is not allowed`
    : `network address parse error during conversion from string: netip.ParsePrefix(${quoted}): ${prefixProblem(text)}`;
  return new Failure(`network address parse error during conversion from string: ${reason}`);
}

function covers(network: IpPrefix, { bits, value }: IpAddress): boolean {
  const { first, last } = ipRange(network);
  return bits === network.address.bits && first <= value && value <= last;
}

function within(...networks: readonly string[]): (address: IpAddress) => boolean {
  const prefixes = networks.flatMap((network) => parseIpPrefix(network) ?? []);
  return (address) => prefixes.some((prefix) => covers(prefix, address));
}

function classes(): Overload[] {
  const unspecified = ['0.0.0.0/32', '::/128'];
  const loopback = ['127.0.0.0/8', '::1/128'];
  const linkLocal = ['169.254.0.0/16', 'fe80::/10'];
  const isSpecial = within(
    ...unspecified,
    ...loopback,
    ...linkLocal,
    '224.0.0.0/4',
    'ff00::/8',
    '255.255.255.255/32',
  );
  const isMulticast4 = within('224.0.0.0/24');
  const tests: Record<string, (address: IpAddress) => boolean> = {
    isUnspecified: within(...unspecified),
    isLoopback: within(...loopback),
    isLinkLocalUnicast: within(...linkLocal),
    // In IPv6 the four flag bits between the prefix and the scope may be anything.
    isLinkLocalMulticast: (address) =>
      isMulticast4(address) || ((address.value >> 112n) & 0xff0fn) === 0xff02n,
    isGlobalUnicast: (address) => !isSpecial(address),
  };
  return Object.entries(tests).map(([name, test]) =>
    overload(`(ip).${name}(): bool`, ({ content }: Ip, budget: Budget) => {
      budget.spend(STEPS_PER_ADDRESS);
      return test(content);
    }),
  );
}

function containsIp({ content }: Cidr, other: Ip | Failure, budget: Budget): Result {
  budget.spend(20);
  return other instanceof Failure ? other : covers(content, other.content);
}

function containsCidr({ content }: Cidr, other: Cidr | Failure, budget: Budget): Result {
  budget.spend(20);
  if (other instanceof Failure) return other;
  return content.length <= other.content.length && covers(content, other.content.address);
}

function masked({ content }: Cidr, budget: Budget): Cidr {
  return cidr(
    { length: content.length, address: { ...content.address, value: ipRange(content).first } },
    budget,
  );
}

export function networks(unwrapsMapped: boolean): Overload[] {
  const toIp = (text: string, budget: Budget): Ip | Failure => textToIp(text, unwrapsMapped, budget);
  return [
    overload('ip(string): ip', toIp),
    overload(
      'isIP(string): bool',
      (text: string, budget: Budget) => !(toIp(text, budget) instanceof Failure),
    ),
    overload('ip.isCanonical(string): bool', (text: string, budget: Budget) => {
      const parsed = toIp(text, budget);
      return parsed instanceof Failure ? parsed : parsed.content.identity === text;
    }),
    overload('(ip).family(): int', ({ content }: Ip) => (content.bits === 32 ? 4 : 6)),
    ...classes(),
    overload('cidr(string): cidr', textToCidr),
    overload(
      'isCIDR(string): bool',
      (text: string, budget: Budget) => !(textToCidr(text, budget) instanceof Failure),
    ),
    overload('(cidr).containsIP(ip): bool', containsIp),
    overload('(cidr).containsIP(string): bool', (network: Cidr, text: string, budget: Budget) =>
      containsIp(network, toIp(text, budget), budget),
    ),
    overload('(cidr).containsCIDR(cidr): bool', containsCidr),
    overload('(cidr).containsCIDR(string): bool', (network: Cidr, text: string, budget: Budget) =>
      containsCidr(network, textToCidr(text, budget), budget),
    ),
    overload('(cidr).ip(): ip', ({ content }: Cidr, budget: Budget) => ip(content.address, budget)),
    overload('(cidr).prefixLength(): int', ({ content }: Cidr) => content.length),
    overload('(cidr).masked(): cidr', masked),
  ];
}
