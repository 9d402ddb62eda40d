// Timestamps and durations as text.
import { formatFloat } from '../../runtime/go-float.js';
import { type Instant, NANOSECONDS_PER_SECOND } from './values.js';

const RFC_3339 = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:[.,](\d+))?(?:Z|([+-])([01]\d|2[0-4]):([0-5]\d|60))$/;

export function floorSeconds(nanoseconds: bigint): number {
  const seconds = nanoseconds / NANOSECONDS_PER_SECOND;
  return Number(nanoseconds % NANOSECONDS_PER_SECOND < 0n ? seconds - 1n : seconds);
}

export function fractionOf(nanoseconds: bigint): number {
  return Number(nanoseconds - BigInt(floorSeconds(nanoseconds)) * NANOSECONDS_PER_SECOND);
}

/** A date whose UTC fields are what a clock at that offset shows. */
export function wallClock(nanoseconds: bigint, offsetSeconds: number): Date {
  return new Date((floorSeconds(nanoseconds) + offsetSeconds) * 1000);
}

export function parseTimestamp(text: string): Instant | undefined {
  const [, local, fraction = '', sign, hours = 0, minutes = 0] = RFC_3339.exec(text) ?? [];
  const date = new Date(`${local}Z`);
  // `Date` would take 30 February for a day in March.
  if (local === undefined || Number.isNaN(date.getTime()) || !date.toISOString().startsWith(local))
    return undefined;
  const offsetSeconds = (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
  const seconds = BigInt(date.getTime() / 1000 - offsetSeconds);
  return {
    nanoseconds: seconds * NANOSECONDS_PER_SECOND + BigInt(fraction.slice(0, 9).padEnd(9, '0')),
    offsetSeconds,
  };
}

function formatOffset(seconds: number): string {
  if (seconds === 0) return 'Z';
  const parts = [Math.floor(Math.abs(seconds) / 3600), (Math.abs(seconds) / 60) % 60];
  return (seconds < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}

export function formatTimestamp({ nanoseconds, offsetSeconds }: Instant): string {
  const local = wallClock(nanoseconds, offsetSeconds).toISOString().slice(0, -'.000Z'.length);
  const fraction = `.${String(fractionOf(nanoseconds)).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return local + fraction + formatOffset(offsetSeconds);
}

/** CEL writes every duration in seconds: `5400s`. */
export function formatSeconds(nanoseconds: bigint): string {
  const seconds =
    Number(nanoseconds / NANOSECONDS_PER_SECOND) + Number(nanoseconds % NANOSECONDS_PER_SECOND) / 1e9;
  return `${formatFloat(seconds, 'f')}s`;
}
