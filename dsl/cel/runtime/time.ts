// Timestamps and durations as text.
import { NANOS_PER_SECOND, splitNanos } from '../../runtime/civil-time.js';
import { formatFloat } from '../../runtime/go-float.js';
import type { Instant } from './values.js';

const RFC_3339 = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:[.,](\d+))?(?:Z|([+-])([01]\d|2[0-4]):([0-5]\d|60))$/;

export function parseTimestamp(text: string): Instant | undefined {
  const [, local, fraction = '', sign, hours = 0, minutes = 0] = RFC_3339.exec(text) ?? [];
  const date = new Date(`${local}Z`);
  // `Date` would take 30 February for a day in March.
  if (local === undefined || Number.isNaN(date.getTime()) || !date.toISOString().startsWith(local))
    return undefined;
  const offsetSeconds = (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
  const seconds = BigInt(date.getTime() / 1000 - offsetSeconds);
  return {
    nanoseconds: seconds * NANOS_PER_SECOND + BigInt(fraction.slice(0, 9).padEnd(9, '0')),
    offsetSeconds,
  };
}

function formatOffset(seconds: number): string {
  if (seconds === 0) return 'Z';
  const parts = [Math.floor(Math.abs(seconds) / 3600), (Math.abs(seconds) / 60) % 60];
  return (seconds < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}

export function formatTimestamp({ nanoseconds, offsetSeconds }: Instant): string {
  const { seconds, nanos } = splitNanos(nanoseconds);
  const local = new Date((seconds + offsetSeconds) * 1000).toISOString().slice(0, -'.000Z'.length);
  const fraction = `.${String(nanos).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return local + fraction + formatOffset(offsetSeconds);
}

/** CEL writes every duration in seconds: `5400s`. */
export function formatSeconds(nanoseconds: bigint): string {
  const seconds = Number(nanoseconds / NANOS_PER_SECOND) + Number(nanoseconds % NANOS_PER_SECOND) / 1e9;
  return `${formatFloat(seconds, 'f')}s`;
}
