import type { Budget } from '../../../runtime/budget.js';
import { RFC3339 } from '../../../runtime/go-time/layout.js';
import { parseUrl } from '../../../runtime/go-url.js';
import { parseIp } from '../../../runtime/ip.js';
import { attempt } from '../definition.js';
import { regexOperand } from '../regex.js';
import { readTime } from '../time.js';

type Format = (text: string, budget: Budget) => boolean;

const matching =
  (pattern: string): Format =>
  (text, budget) =>
    regexOperand(pattern, budget).test(text, budget);

const inLayouts =
  (...layouts: string[]): Format =>
  (text, budget) =>
    layouts.some((layout) => attempt(() => readTime(layout, text, budget), budget) !== undefined);

const isReference: Format = (text) => !text.includes('\\') && parseUrl(text) !== undefined;
const isUri: Format = (text, budget) => isReference(text, budget) && parseUrl(text)?.scheme !== '';

const DATE = '2006-01-02';
const TIMES = ['15:04:05', '15:04:05Z07:00'];
const LABEL = '[a-zA-Z0-9](?:[a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?';
const WORDS = String.raw`[^\x00- ()<>[\]:;@\\,."]+(?:\.[^\x00- ()<>[\]:;@\\,."]+)*`;
const MAILBOX = `(?:${WORDS}|"[^"]+")@${WORDS}`;
const POINTER = '(?:/(?:[^~/]|~[01])*)*';

const isEmail = matching(`^ *(?:${MAILBOX}|[^<>@]*<${MAILBOX}>) *$`);
const isHostname = matching(`^${LABEL}(?:\\.${LABEL})*$`);
const hasPairedBraces = matching('^(?:[^{]|\\{[^}]*\\})*$');

const FORMATS = new Map<string, Format>(
  Object.entries<Format>({
    date: inLayouts(DATE),
    time: inLayouts(...TIMES),
    'date-time': inLayouts(RFC3339, DATE, ...TIMES),
    hostname: (text, budget) => text.length < 256 && isHostname(text, budget),
    email: isEmail,
    'idn-email': isEmail,
    ipv4: (text) => text.includes('.') && parseIp(text) !== undefined,
    ipv6: (text) => parseIp(text)?.bits === 128,
    uri: isUri,
    iri: isUri,
    'uri-reference': isReference,
    'iri-reference': isReference,
    'uri-template': (text, budget) => isReference(text, budget) && hasPairedBraces(text, budget),
    uuid: matching('(?i)^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$'),
    regex: (text, budget) => attempt(() => regexOperand(text, budget), budget) !== undefined,
    'json-pointer': matching(`^${POINTER}$`),
    'relative-json-pointer': matching(`^(?:0|[1-9][0-9]*)(?:#|${POINTER})$`),
  }),
);

/** Any text has a format that is unknown. */
export function hasFormat(format: string, text: string, budget: Budget): boolean {
  budget.spend(200 + 4 * text.length);
  return FORMATS.get(format)?.(text, budget) ?? true;
}
