// URLs as Go's net/url reads them, which is RFC 3986 and not what browsers (and `URL`) do.
import { parseIp } from './ip.js';
import { lazy } from './lazy.js';
import { bytesToText, textToBytes } from './utf8.js';

/** A part that is absent is empty. */
export interface GoUrl {
  readonly scheme: string;
  /** With its port, and with brackets around an IPv6 address. */
  readonly host: string;
  readonly hostname: string;
  readonly port: string;
  readonly path: string;
  /** The path as it was written. */
  readonly rawPath: string;
  readonly rawQuery: string;
  readonly fragment: string;
}

type Host = Pick<GoUrl, 'host' | 'hostname' | 'port'>;

const NO_HOST: Host = { host: '', hostname: '', port: '' };
const BAD_ESCAPE = /%(?![\da-f]{2})/i;
const CONTROL = /[^ -~\u0080-\uffff]/;
const BAD_IN_USER = /[^\w\-.:~!$&'()*+,;=%@]/;
const BAD_IN_HOST = /[^\w\-.~!$&'()*+,;=:[\]<>"%\u0080-\uffff]/;
/** In a host, only bytes beyond ASCII may be escaped, and the percent sign. */
const ESCAPED_ASCII = /%(?!25)[0-7]/;

/** `url.Parse`, or with `asRequest` the stricter `url.ParseRequestURI`. Undefined where Go gives an error. */
export function parseUrl(text: string, asRequest = false): GoUrl | undefined {
  const [reference, rawFragment] = asRequest ? [text, ''] : cut(text, '#');
  if (CONTROL.test(reference) || reference.startsWith(':')) return undefined;
  const scheme = /^[a-z][a-z\d+.-]*(?=:)/i.exec(reference)?.[0].toLowerCase() ?? '';
  const [rest, rawQuery] = cut(scheme === '' ? reference : reference.slice(scheme.length + 1), '?');

  let host: Host | undefined = NO_HOST;
  let rawPath = rest;
  if (!rest.startsWith('/')) {
    if (scheme !== '') rawPath = '';
    else if (asRequest ? reference !== '*' : cut(rest, '/')[0].includes(':')) return undefined;
  } else if (rest.startsWith('//') && (scheme !== '' || !(asRequest || rest.startsWith('///')))) {
    const [authority] = cut(rest.slice(2), '/');
    host = parseAuthority(authority, scheme);
    rawPath = rest.slice(2 + authority.length);
  }

  const path = unescapePercent(rawPath);
  const fragment = unescapePercent(rawFragment);
  if (host === undefined || path === undefined || fragment === undefined) return undefined;
  return { scheme, ...host, path, rawPath, rawQuery, fragment };
}

/** The values of each name. `malformed` tells that some pairs were left out. */
export function parseQuery(query: string): { values: Map<string, string[]>; malformed: boolean } {
  const values = new Map<string, string[]>();
  let malformed = false;
  for (const pair of query.split('&')) {
    if (pair === '') continue;
    const [name, value] = cut(pair, '=').map(unescapeQuery);
    if (name === undefined || value === undefined || pair.includes(';')) malformed = true;
    else if (values.has(name)) values.get(name)?.push(value);
    else values.set(name, [value]);
  }
  return { values, malformed };
}

/** How each byte is written, where the characters that `plain` matches stand for themselves. */
function escapeTable(plain: RegExp): string[] {
  return Array.from({ length: 256 }, (_, byte) => {
    const char = String.fromCharCode(byte);
    return plain.test(char) ? char : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  });
}

const QUERY_ESCAPES = lazy(() => escapeTable(/[\w.~-]/).with(0x20, '+'));
const PATH_ESCAPES = lazy(() => escapeTable(/[\w.~$&+,/:;=@-]/));

export function escapeQuery(text: string): string {
  return escapeBytes(text, QUERY_ESCAPES());
}

/** Go's default form of a path. Go keeps the written form only where it differs from this. */
export function escapePath(path: string): string {
  return escapeBytes(path, PATH_ESCAPES());
}

function escapeBytes(text: string, escapes: readonly string[]): string {
  let escaped = '';
  for (const byte of textToBytes(text)) escaped += escapes[byte];
  return escaped;
}

export function unescapeQuery(text: string): string | undefined {
  return unescapePercent(text.replaceAll('+', ' '));
}

export function unescapePercent(text: string): string | undefined {
  if (!text.includes('%')) return text;
  if (BAD_ESCAPE.test(text)) return undefined;
  const bytes = textToBytes(text)
    .toString('latin1')
    .replace(/%../g, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));
  return bytesToText(Buffer.from(bytes, 'latin1'));
}

function parseAuthority(authority: string, scheme: string): Host | undefined {
  const hostStart = authority.lastIndexOf('@') + 1;
  const user = authority.slice(0, hostStart);
  const written = authority.slice(hostStart);
  if (BAD_IN_USER.test(user) || BAD_ESCAPE.test(user) || BAD_IN_HOST.test(written)) return undefined;
  const host = unescapePercent(written);
  if (host === undefined) return undefined;

  if (written.includes('[')) {
    const [, literal = '', port = ''] = /^\[([^[]*)\](?::(\d*))?$/.exec(written) ?? [];
    const [address] = cut(literal, '%25');
    if (parseIp(address)?.bits !== 128 || literal === `${address}%25`) return undefined;
    return { host, hostname: host.slice(1, host.lastIndexOf(']')), port };
  }

  if (ESCAPED_ASCII.test(written)) return undefined;
  // Other schemes may list several hosts, each with a port.
  const colon = scheme === 'http' || scheme === 'https' ? host.indexOf(':') : host.lastIndexOf(':');
  if (colon < 0) return { host, hostname: host, port: '' };
  const port = host.slice(colon + 1);
  return /\D/.test(port) ? undefined : { host, hostname: host.slice(0, colon), port };
}

function cut(text: string, separator: string): [string, string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + separator.length)];
}
