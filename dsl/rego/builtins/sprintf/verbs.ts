// How each of Go's verbs prints one value.
import type { Budget } from '../../../runtime/budget.js';
import { formatFloat, formatHexFloat, splitDouble, type FloatFormat } from '../../../runtime/go-float.js';
import { goQuote, goQuoteCharacter, isPrintable } from '../../../runtime/go-quote.js';
import { countCodePoints, skipCodePoints, textToBytes } from '../../../runtime/utf8.js';
import { display, isNumber, numberText, type Value } from '../../values/index.js';

export interface Directive {
  readonly verb: string;
  readonly minus: boolean;
  readonly plus: boolean;
  readonly sharp: boolean;
  readonly space: boolean;
  readonly zero: boolean;
  readonly width: number | undefined;
  readonly precision: number | undefined;
}

export const NO_FLAGS: Directive = {
  verb: '',
  minus: false,
  plus: false,
  sharp: false,
  space: false,
  zero: false,
  width: undefined,
  precision: undefined,
};

/** What OPA hands to Go: an integer, a float64, or the text of any other value (booleans too). */
export type Argument = bigint | number | string;

export function toArgument(value: Value, budget: Budget): Argument {
  budget.spend(25);
  if (!isNumber(value)) return display(value, budget);
  const text = numberText(value, budget);
  if (/^-?\d+$/.test(text)) return BigInt(text);
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

export function goTypeOf(argument: Argument): string {
  if (typeof argument === 'bigint') return isBig(argument) ? '*big.Int' : 'int';
  return typeof argument === 'number' ? 'float64' : 'string';
}

export function formatArgument(argument: Argument, directive: Directive, budget: Budget): string {
  budget.spend(10 + (((directive.width ?? 0) + (directive.precision ?? 0)) >> 3));
  if (directive.verb === 'T')
    return formatText(goTypeOf(argument), { ...directive, verb: 's' }, budget) ?? '';
  // With %v, these two flags ask for field names and Go syntax instead.
  const isV = directive.verb === 'v' && !isBig(argument);
  const quotes = isV && directive.sharp && typeof argument === 'string';
  const effective = isV ? { ...directive, verb: quotes ? 'q' : 'v', plus: false, sharp: false } : directive;
  const text = formatByType(argument, effective, budget);
  if (text !== undefined) return text;
  if (isBig(argument)) return `%!${directive.verb}(big.Int=${argument})`;
  const plain = formatByType(argument, { ...directive, verb: 'v' }, budget);
  return `%!${directive.verb}(${goTypeOf(argument)}=${plain})`;
}

function isBig(argument: Argument): boolean {
  return typeof argument === 'bigint' && BigInt.asIntN(64, argument) !== argument;
}

/** Undefined where the verb does not apply to the type. */
function formatByType(argument: Argument, directive: Directive, budget: Budget): string | undefined {
  if (typeof argument === 'string') return formatText(argument, directive, budget);
  if (typeof argument === 'number') return formatReal(argument, directive, budget);
  if (isBig(argument))
    return formatInteger(argument, directive.verb === 's' ? { ...directive, verb: 'd' } : directive);
  return formatInteger(argument, directive) ?? formatCharacter(argument, directive);
}

function formatText(text: string, directive: Directive, budget: Budget): string | undefined {
  const { verb, precision, sharp, plus } = directive;
  budget.spend(text.length >> 3);
  if (verb === 'x' || verb === 'X') {
    budget.spend(text.length * 4);
    return pad(formatBytes(textToBytes(text).subarray(0, precision), directive), directive);
  }
  const shown = precision === undefined ? text : text.slice(0, skipCodePoints(text, 0, precision));
  if (verb === 'v' || verb === 's') return pad(shown, directive);
  if (verb !== 'q') return undefined;
  const isRaw = sharp && !/[^\t -_a-~\u0080-\u{10ffff}]|[\ufeff\p{Cs}]/u.test(shown);
  return pad(isRaw ? `\`${shown}\`` : goQuote(shown, plus, budget), directive);
}

function formatBytes(bytes: Buffer, { verb, sharp, space }: Directive): string {
  if (bytes.length === 0) return '';
  const prefix = sharp ? '0x' : '';
  const hex = bytes.toString('hex');
  const text = prefix + (space ? hex.replace(/..(?!$)/g, `$& ${prefix}`) : hex);
  return verb === 'X' ? text.toUpperCase() : text;
}

const BASES = new Map(Object.entries({ v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 }));

function formatInteger(value: bigint, directive: Directive): string | undefined {
  const { verb, sharp, zero, minus, width = 0, precision } = directive;
  const base = BASES.get(verb);
  if (base === undefined) return undefined;
  const unpadded = { ...directive, zero: false };
  if (precision === 0 && value === 0n) return pad('', unpadded);

  const sign = signOf(value < 0n, directive);
  const minimum = precision ?? (zero && !minus ? width - sign.length : 0);
  const digits = (value < 0n ? -value : value).toString(base).padStart(minimum, '0');
  let prefix = verb === 'O' ? '0o' : '';
  if (sharp && base === 8 && !digits.startsWith('0')) prefix += '0';
  if (sharp && (base === 2 || base === 16)) prefix = `0${verb}`;
  return pad(sign + prefix + (verb === 'X' ? digits.toUpperCase() : digits), unpadded);
}

function formatCharacter(value: bigint, directive: Directive): string | undefined {
  const { verb, plus, sharp, precision = 0 } = directive;
  const isCharacter = value >= 0n && value <= 0x10ffffn && (value < 0xd800n || value > 0xdfffn);
  const char = isCharacter ? String.fromCodePoint(Number(value)) : '\ufffd';
  if (verb === 'c') return pad(char, directive);
  if (verb === 'q') return pad(goQuoteCharacter(char, plus), directive);
  if (verb !== 'U') return undefined;
  const code = BigInt.asUintN(64, value).toString(16).toUpperCase().padStart(Math.max(precision, 4), '0');
  const shown = sharp && isCharacter && isPrintable(char) ? ` '${char}'` : '';
  return pad(`U+${code}${shown}`, { ...directive, zero: false });
}

function formatReal(value: number, directive: Directive, budget: Budget): string | undefined {
  const { verb, sharp, zero, minus, width = 0, precision } = directive;
  if (!'vbeEfFgGxX'.includes(verb)) return undefined;
  const magnitude = Math.abs(value);
  budget.spend(250 + (magnitude === 0 ? 0 : 4 * Math.abs(Math.round(Math.log10(magnitude)))));

  const format = verb === 'v' ? 'g' : verb.toLowerCase();
  let text = formatMagnitude(magnitude, format, precision);
  if (sharp && format !== 'b')
    text = keepPointAndZeros(text, format === 'g' || verb === 'x' ? (precision ?? 6) : 0);
  if ('EGX'.includes(verb)) text = text.toUpperCase();

  const sign = signOf(value < 0 || Object.is(value, -0), directive);
  return pad(sign + (zero && !minus ? text.padStart(width - sign.length, '0') : text), directive);
}

function formatMagnitude(magnitude: number, format: string, precision: number | undefined): string {
  if (format === 'x') return formatHexFloat(magnitude, precision);
  if (format !== 'b')
    return formatFloat(magnitude, format as FloatFormat, format === 'g' ? precision : (precision ?? 6));
  const { mantissa, exponent } = splitDouble(magnitude);
  return `${mantissa}p${exponent < 0 ? '' : '+'}${exponent}`;
}

/** The `#` flag: always a decimal point, and zeros up to so many significant digits. */
function keepPointAndZeros(text: string, significant: number): string {
  const cut = text.search(/[ep][-+]/);
  const mantissa = cut < 0 ? text : text.slice(0, cut);
  const present = mantissa === '0' ? 1 : mantissa.replace('.', '').replace(/^0+/, '').length;
  const point = mantissa.includes('.') ? '' : '.';
  return mantissa + point + '0'.repeat(Math.max(significant - present, 0)) + text.slice(mantissa.length);
}

function signOf(negative: boolean, { plus, space }: Directive): string {
  if (negative) return '-';
  if (plus) return '+';
  return space ? ' ' : '';
}

function pad(text: string, { width, minus, zero }: Directive): string {
  if (width === undefined) return text;
  const missing = Math.max(width - countCodePoints(text), 0);
  return minus ? text + ' '.repeat(missing) : (zero ? '0' : ' ').repeat(missing) + text;
}
