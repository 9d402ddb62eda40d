// Durations as Go reads and writes them, in nanoseconds.

const SECOND = 1_000_000_000n;
const HOUR = 3600n * SECOND;

const GO_UNITS: ReadonlyMap<string, bigint> = new Map([
  ['ns', 1n],
  ['us', 1000n],
  ['\u00b5s', 1000n],
  ['\u03bcs', 1000n],
  ['ms', 1_000_000n],
  ['s', SECOND],
  ['m', 60n * SECOND],
  ['h', HOUR],
]);

/** Go's units, and days, weeks and years of a fixed length. */
export const LONG_UNITS: ReadonlyMap<string, bigint> = new Map([
  ...GO_UNITS,
  ['d', 24n * HOUR],
  ['w', 7n * 24n * HOUR],
  ['y', 365n * 24n * HOUR],
]);

/** No 64-bit integer has more. */
const MAX_DIGITS = 19;

/** Reads text such as `-1h30.5m`. Undefined where it is malformed or does not fit in 64 bits. */
export function parseDuration(text: string, units = GO_UNITS): bigint | undefined {
  const body = text.replace(/^[-+]/, '');
  if (body === '0') return 0n;
  if (body === '') return undefined;
  let total = 0n;
  for (const [term, whole = '', fraction = '', name = ''] of body.matchAll(/(\d*)(?:\.(\d*))?([^\d.]*)/g)) {
    if (term === '') break;
    const unit = units.get(name);
    const digits = whole.replace(/^0+/, '');
    if (unit === undefined || whole + fraction === '' || digits.length > MAX_DIGITS) return undefined;
    const decimals = fraction.slice(0, MAX_DIGITS - 1);
    total +=
      BigInt(digits) * unit + BigInt(Math.trunc(Number(decimals) * (Number(unit) / 10 ** decimals.length)));
  }
  const signed = text.startsWith('-') ? -total : total;
  return BigInt.asIntN(64, signed) === signed ? signed : undefined;
}
