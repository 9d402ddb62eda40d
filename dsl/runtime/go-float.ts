// Numbers as Go's strconv prints them.

/** The magnitude 0.`digits` × 10^`point`. `digits` has no zero at either end, so zero has none at all. */
export interface Digits {
  readonly digits: string;
  readonly point: number;
}

export type FloatFormat = 'e' | 'f' | 'g';

/** Go's `strconv.FormatFloat`. Without a precision, the fewest digits that read back exactly; `%v` is `'g'`. */
export function formatFloat(value: number, format: FloatFormat = 'g', precision?: number): string {
  if (Number.isNaN(value)) return 'NaN';
  if (!Number.isFinite(value)) return value > 0 ? '+Inf' : '-Inf';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  if (precision === undefined) return sign + formatShortest(shortestDigits(value), format);

  const { mantissa, exponent } = splitDouble(value);
  const exact = binaryDigits(mantissa, exponent);
  if (format === 'e') return sign + scientific(roundDigits(exact, precision + 1), precision);
  if (format === 'f') return sign + positional(roundDigits(exact, exact.point + precision), precision);
  const significant = Math.max(precision, 1);
  return sign + formatShortest(roundDigits(exact, significant), 'g', significant);
}

/** Prints all the digits and no padding. `'g'` takes an exponent from 10^`exponentFrom` up and below 10^-4. */
export function formatShortest(value: Digits, format: FloatFormat, exponentFrom = 6): string {
  const { digits, point } = value;
  const isExtreme = digits !== '' && (point - 1 < -4 || point - 1 >= exponentFrom);
  if (format === 'e' || (format === 'g' && isExtreme))
    return scientific(value, Math.max(digits.length - 1, 0));
  return positional(value, Math.max(digits.length - point, 0));
}

/** Go's `%x` of a magnitude, such as `0x1.8p+01`. */
export function formatHexFloat(magnitude: number, precision?: number): string {
  let { mantissa, exponent } = splitDouble(magnitude);
  for (; mantissa !== 0n && mantissa >> 52n === 0n; exponent--) mantissa <<= 1n;
  if (precision !== undefined && precision < 13) {
    const dropped = BigInt(52 - 4 * precision);
    const belowHalf = (1n << (dropped - 1n)) - 1n;
    mantissa = ((mantissa + belowHalf + ((mantissa >> dropped) & 1n)) >> dropped) << dropped;
    if (mantissa >> 53n === 1n) [mantissa, exponent] = [mantissa >> 1n, exponent + 1];
  }
  const hex = mantissa.toString(16).padStart(14, '0');
  const fraction = hex
    .slice(1)
    .replace(/0+$/, '')
    .padEnd(precision ?? 0, '0');
  return `0x${hex[0]}${fraction && `.${fraction}`}p${signedExponent(mantissa === 0n ? 0 : exponent + 52)}`;
}

/** The magnitude of a finite double as `mantissa` × 2^`exponent`. */
export function splitDouble(value: number): { mantissa: bigint; exponent: number } {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, Math.abs(value));
  const bits = view.getBigUint64(0);
  const biased = Number(bits >> 52n);
  const fraction = BigInt.asUintN(52, bits);
  return { mantissa: biased === 0 ? fraction : fraction | (1n << 52n), exponent: Math.max(biased, 1) - 1075 };
}

/** The exact digits of `mantissa` × 2^`exponent`. */
export function binaryDigits(mantissa: bigint, exponent: number): Digits {
  const scaled = exponent >= 0 ? mantissa << BigInt(exponent) : mantissa * 5n ** BigInt(-exponent);
  const text = scaled.toString();
  return trimDigits(text, text.length + Math.min(exponent, 0));
}

/** Drops the zeros at both ends of 0.`digits` × 10^`point`. */
export function trimDigits(digits: string, point: number): Digits {
  let start = 0;
  let end = digits.length;
  while (digits[start] === '0') start++;
  while (end > start && digits[end - 1] === '0') end--;
  return start === end
    ? { digits: '', point: 0 }
    : { digits: digits.slice(start, end), point: point - start };
}

/** Keeps `count` digits; a tie goes to the even neighbour. */
export function roundDigits(value: Digits, count: number): Digits {
  const { digits, point } = value;
  if (count >= digits.length) return value;
  if (count < 0) return trimDigits('', 0);
  const rest = digits.slice(count);
  const goesUp = rest === '5' ? Number(digits[count - 1] ?? 0) % 2 === 1 : rest > '5';
  return goesUp ? roundDigitsUp(value, count) : trimDigits(digits.slice(0, count), point);
}

export function roundDigitsUp({ digits, point }: Digits, count: number): Digits {
  if (count >= digits.length) return { digits, point };
  const raised = (BigInt(digits.slice(0, count)) + 1n).toString();
  return trimDigits(raised, point + raised.length - count);
}

function shortestDigits(value: number): Digits {
  const [mantissa = '', exponent] = Math.abs(value).toExponential().split('e');
  return trimDigits(mantissa.replace('.', ''), Number(exponent) + 1);
}

function scientific({ digits, point }: Digits, decimals: number): string {
  const exponent = digits === '' ? 0 : point - 1;
  const fraction = decimals > 0 ? `.${digits.slice(1).padEnd(decimals, '0')}` : '';
  return `${digits[0] ?? '0'}${fraction}e${signedExponent(exponent)}`;
}

function signedExponent(exponent: number): string {
  return (exponent < 0 ? '-' : '+') + String(Math.abs(exponent)).padStart(2, '0');
}

function positional({ digits, point }: Digits, decimals: number): string {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0';
  if (decimals === 0) return whole;
  const fraction = point < 0 ? '0'.repeat(-point) + digits : digits.slice(point);
  return `${whole}.${fraction.padEnd(decimals, '0')}`;
}
