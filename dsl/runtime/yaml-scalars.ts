// Plain scalars as kubectl reads them: YAML 1.1, but dates and base 60 (`12:30`) stay strings.

export type Scalar = null | boolean | number | bigint | string;

function spellings(value: Scalar, ...words: string[]): [string, Scalar][] {
  return words.flatMap((word) => {
    const capitalised = word.replace(/[a-z]/, (letter) => letter.toUpperCase());
    return [word, capitalised, word.toUpperCase()].map((text): [string, Scalar] => [text, value]);
  });
}

const WORDS = new Map<string, Scalar>([
  ...spellings(true, 'y', 'yes', 'true', 'on'),
  ...spellings(false, 'n', 'no', 'false', 'off'),
  ...spellings(null, '', '~', 'null'),
  ...spellings(Infinity, '.inf', '+.inf'),
  ...spellings(-Infinity, '-.inf'),
  ...['.nan', '.NaN', '.NAN'].map((text): [string, Scalar] => [text, NaN]),
]);
const LONGEST_WORD = 5;

const SMALL_DECIMAL = /^[1-9]\d{0,14}$/;
const INTEGER = /^([-+]?)(0x[\da-f]+|0b[01]+|0o?[0-7]+|[1-9]\d*|0)$/i;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;
const BARE_FRACTION = /^\.\d+(_\d+)*(e[-+]?\d+(_\d+)*)?$/i;

function readInteger(sign: string, digits: string): number | bigint | undefined {
  const magnitude = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  // A long hexadecimal digest is text to kubectl.
  if (magnitude >= 2n ** 64n && digits.startsWith('0')) return undefined;
  const value = sign === '-' ? -magnitude : magnitude;
  return magnitude <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

function readFloat(text: string): number | bigint | undefined {
  const value = Number(text);
  // A commit hash such as 12e4567 overflows, and so stays text.
  if (!Number.isFinite(value)) return undefined;
  // Below 1e21, kubectl sends a whole number without an exponent, which makes it an integer.
  const size = Math.abs(value);
  return size > Number.MAX_SAFE_INTEGER && size < 1e21 ? BigInt(String(value)) : value || 0;
}

function readNumber(text: string): number | bigint | undefined {
  if (SMALL_DECIMAL.test(text)) return Number(text);
  // kubectl also takes a binary number's sign after its prefix.
  const plain = text.replaceAll('_', '').replace(/^0b([-+])/, (_, sign: string) => `${sign}0b`);
  if (text.startsWith('.')) return BARE_FRACTION.test(text) ? readFloat(plain) : undefined;
  const [, sign = '', digits] = INTEGER.exec(plain) ?? [];
  const integer = digits === undefined ? undefined : readInteger(sign, digits);
  return integer ?? (FLOAT.test(plain) ? readFloat(plain) : undefined);
}

export function resolvePlainScalar(text: string): Scalar {
  const word = text.length <= LONGEST_WORD ? WORDS.get(text) : undefined;
  if (word !== undefined) return word;
  const first = text.charAt(0);
  const numeric = (first >= '0' && first <= '9') || first === '-' || first === '+' || first === '.';
  return (numeric ? readNumber(text) : undefined) ?? text;
}

/** Undefined if the text does not fit the tag. Like kubectl, reads a tag that it does not know as `!!str`. */
export function resolveTaggedScalar(tag: string, text: string): Scalar | undefined {
  const value = resolvePlainScalar(text);
  const numeric = typeof value === 'number' || typeof value === 'bigint';
  switch (tag.replace(/^!<tag:yaml\.org,2002:(\w+)>$/, '!!$1')) {
    case '!!null':
      return value === null ? value : undefined;
    case '!!bool':
      return typeof value === 'boolean' ? value : undefined;
    case '!!int':
      return numeric && INTEGER.test(text.replaceAll('_', '')) ? value : undefined;
    case '!!float':
      return numeric ? value : undefined;
    case '!!binary':
      return /^[A-Za-z\d+/=\s]*$/.test(text) ? Buffer.from(text, 'base64').toString() : undefined;
    default:
      return text;
  }
}
