// Kubernetes' `format` library. Policies put its complaints in their messages, so they are worded as it words them.
import type { Budget } from '../../runtime/budget.js';
import { compileRegex } from '../../runtime/regex.js';
import { parseTimestamp } from '../runtime/time.js';
import { Box, NONE, type Opaque, optional, spendOnText, type Value } from '../runtime/values.js';
import { type Overload, overload } from './overload.js';
import { describeBadUri, parseRequestUri } from './url.js';

/** Gives what is wrong with the text. */
type Validator = (text: string, budget: Budget) => string[];
type NamedFormat = Opaque<'format', { readonly validate: Validator }>;

interface Shape {
  readonly pattern: string;
  readonly rule: string;
  readonly examples: readonly string[];
  readonly maxLength: number;
  readonly unit?: 'bytes';
}

const ALPHANUMERIC_ENDS = 'and must start and end with an alphanumeric character';
const LABEL_PATTERN = '[a-z0-9]([-a-z0-9]*[a-z0-9])?';

const DNS_LABEL: Shape = {
  pattern: LABEL_PATTERN,
  rule: `a lowercase RFC 1123 label must consist of lower case alphanumeric characters or '-', ${ALPHANUMERIC_ENDS}`,
  examples: ['my-name', '123-abc'],
  maxLength: 63,
};
const SUBDOMAIN: Shape = {
  pattern: `${LABEL_PATTERN}(\\.${LABEL_PATTERN})*`,
  rule: `a lowercase RFC 1123 subdomain must consist of lower case alphanumeric characters, '-' or '.', ${ALPHANUMERIC_ENDS}`,
  examples: ['example.com'],
  maxLength: 253,
};
const DNS_1035_LABEL: Shape = {
  pattern: '[a-z]([-a-z0-9]*[a-z0-9])?',
  rule: "a DNS-1035 label must consist of lower case alphanumeric characters or '-', start with an alphabetic character, and end with an alphanumeric character",
  examples: ['my-name', 'abc-123'],
  maxLength: 63,
};
const NAME: Shape = {
  pattern: '([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9]',
  rule: `must consist of alphanumeric characters, '-', '_' or '.', ${ALPHANUMERIC_ENDS}`,
  examples: ['MyName', 'my.name', '123-abc'],
  maxLength: 63,
  unit: 'bytes',
};
const LABEL_VALUE: Shape = {
  ...NAME,
  pattern: `(${NAME.pattern})?`,
  rule: NAME.rule.replace('must', 'a valid label must be an empty string or'),
  examples: ['MyValue', 'my_value', '12345'],
};

function explain({ rule, examples, pattern }: Shape): string {
  const shown = examples.map((example) => `'${example}', `).join(' or ');
  return `${rule} (e.g. ${shown}regex used for validation is '${pattern}')`;
}

function fits({ pattern }: Shape, text: string, budget: Budget): boolean {
  return compileRegex(`^${pattern}$`, budget).test(text, budget);
}

function shaped(shape: Shape): Validator {
  return (text, budget) => {
    const { maxLength, unit = 'characters' } = shape;
    const problems = Buffer.byteLength(text) > maxLength ? [`must be no more than ${maxLength} ${unit}`] : [];
    if (fits(shape, text, budget)) return problems;
    const isDotted = shape === DNS_LABEL && fits(SUBDOMAIN, text, budget);
    return [...problems, isDotted ? 'must not contain dots' : explain(shape)];
  };
}

/** A `generateName` may end in a dash, since more is appended to it. */
function prefixOf(shape: Shape): Validator {
  return (text, budget) =>
    shaped(shape)(text.length > 1 && text.endsWith('-') ? `${text.slice(0, -2)}a` : text, budget);
}

function qualifiedName(text: string, budget: Budget): string[] {
  const parts = text.split('/', 3);
  if (parts.length > 2) {
    return [
      `a valid label key ${explain(NAME)} with an optional DNS subdomain prefix and '/' (e.g. 'example.com/MyName')`,
    ];
  }
  const [name = '', prefix] = parts.reverse();
  const empty = (part: string | undefined): string[] => (part === '' ? ['must be non-empty'] : []);
  const ofPrefix = prefix ? shaped({ ...SUBDOMAIN, unit: 'bytes' })(prefix, budget) : empty(prefix);
  return [
    ...ofPrefix.map((problem) => `prefix part ${problem}`),
    ...[...empty(name), ...shaped(NAME)(name, budget)].map((problem) => `name part ${problem}`),
  ];
}

function unless(holds: (text: string) => boolean, problem: string): Validator {
  return (text) => (holds(text) ? [] : [problem]);
}

const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}$/i;
const TIME_OF_DAY = /^(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:.\d+)?(?:z|[+-]\d\d:\d\d)$/;

function isBase64(text: string): boolean {
  return text.length % 4 === 0 && /^[A-Za-z\d+/]+={0,2}$/.test(text);
}

function isDate(text: string): boolean {
  return text.length === 10 && parseTimestamp(`${text}T00:00:00Z`) !== undefined;
}

function isDateTime(text: string): boolean {
  const [date = '', time = ''] = text.toLowerCase().split('t', 2);
  return isDate(date) && TIME_OF_DAY.test(time);
}

const VALIDATORS: Readonly<Record<string, Validator>> = {
  dns1123Label: shaped(DNS_LABEL),
  dns1123Subdomain: shaped(SUBDOMAIN),
  dns1035Label: shaped(DNS_1035_LABEL),
  dns1123LabelPrefix: prefixOf(DNS_LABEL),
  dns1123SubdomainPrefix: prefixOf(SUBDOMAIN),
  dns1035LabelPrefix: prefixOf(DNS_1035_LABEL),
  qualifiedName,
  labelValue: shaped(LABEL_VALUE),
  uri: (text, budget) => (parseRequestUri(text, budget) ? [] : [describeBadUri(text, budget)]),
  uuid: unless((text) => UUID.test(text), 'does not match the UUID format'),
  byte: unless(isBase64, 'invalid base64'),
  date: unless(isDate, 'invalid date'),
  datetime: unless(isDateTime, 'invalid datetime'),
};

function validate({ content }: NamedFormat, text: string, budget: Budget): Value {
  spendOnText(budget, 400 + text.length * 4);
  const problems = content.validate(text, budget);
  return problems.length === 0 ? NONE : optional(problems);
}

export function namedFormats(): Overload[] {
  const formats = new Map<string, NamedFormat>(
    Object.entries(VALIDATORS).map(([identity, validate]) => [
      identity,
      new Box('format', { identity, validate }),
    ]),
  );
  return [
    overload('(format).validate(string): optional<list<string>>', validate),
    overload('format.named(string): optional<format>', (name: string) => optional(formats.get(name))),
    ...Array.from(formats, ([name, format]) => overload(`format.${name}(): format`, () => format)),
  ];
}
