// IP addresses, read as strictly as Go reads them: no leading zeros, no short or hexadecimal IPv4, no zone.

export interface IpAddress {
  readonly bits: 32 | 128;
  readonly value: bigint;
}

export interface IpPrefix {
  /** As written, host bits included. */
  readonly address: IpAddress;
  readonly length: number;
}

const OCTET = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IPV4 = new RegExp(`^(?:${OCTET}\\.){3}${OCTET}$`);
const LONGEST_ADDRESS = 45;

export function parseIp(text: string): IpAddress | undefined {
  if (text.length > LONGEST_ADDRESS) return undefined;
  if (IPV4.test(text)) return { bits: 32, value: BigInt(ipv4Value(text)) };
  const value = ipv6Value(text);
  return value === undefined ? undefined : { bits: 128, value };
}

/** Reads `address/length`. */
export function parseIpPrefix(text: string): IpPrefix | undefined {
  const [, host = '', digits] = /^([^/]{1,45})\/(\d{1,20})$/.exec(text) ?? [];
  const address = parseIp(host);
  const length = Number(digits);
  return address !== undefined && length <= address.bits ? { address, length } : undefined;
}

/** The IPv4 address within one such as `::ffff:10.0.0.1`; any other address as it is. */
export function unmapIp(address: IpAddress): IpAddress {
  const isMapped = address.bits === 128 && address.value >> 32n === 0xffffn;
  return isMapped ? { bits: 32, value: BigInt.asUintN(32, address.value) } : address;
}

/** The lowest and the highest address of a network. */
export function ipRange({ address, length }: IpPrefix): { first: bigint; last: bigint } {
  const hostBits = (1n << BigInt(address.bits - length)) - 1n;
  return { first: address.value & ~hostBits, last: address.value | hostBits };
}

/** The canonical form (RFC 5952). */
export function formatIp({ bits, value }: IpAddress): string {
  if (bits === 32) {
    const number = Number(value);
    return `${number >>> 24}.${(number >>> 16) & 255}.${(number >>> 8) & 255}.${number & 255}`;
  }
  const groups = value.toString(16).padStart(32, '0').match(/..../g) ?? [];
  const text = `:${groups.map((group) => parseInt(group, 16).toString(16)).join(':')}:`;
  const zeros = (text.match(/:0(?::0)+:/g) ?? []).reduce(
    (best, run) => (run.length > best.length ? run : best),
    '',
  );
  return (zeros === '' ? text : text.replace(zeros, '::')).replace(/^:(?!:)|(?<!:):$/g, '');
}

function ipv4Value(text: string): number {
  return text.split('.').reduce((value, octet) => value * 256 + Number(octet), 0);
}

function ipv6Value(text: string): bigint | undefined {
  const halves = withoutDottedTail(text).split('::');
  const [head = [], tail = []] = halves.map((half) => (half === '' ? [] : half.split(':')));
  const omitted = 8 - head.length - tail.length;
  if (halves.length > 2 || (halves.length === 2 ? omitted < 1 : omitted !== 0)) return undefined;
  const groups = [...head, ...new Array<string>(omitted).fill('0'), ...tail];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`);
}

function withoutDottedTail(text: string): string {
  const start = text.lastIndexOf(':') + 1;
  if (!IPV4.test(text.slice(start))) return text;
  const value = ipv4Value(text.slice(start));
  return `${text.slice(0, start)}${(value >>> 16).toString(16)}:${(value & 0xffff).toString(16)}`;
}
