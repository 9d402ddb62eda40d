// Dates and times of day in the proleptic Gregorian calendar, with no zone.

export interface CivilTime {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
}

export interface CalendarTime extends CivilTime {
  /** 0 is Sunday. */
  readonly weekday: number;
  /** From 1. */
  readonly yearDay: number;
}

export const NANOS_PER_SECOND = 1_000_000_000n;
const SECONDS_PER_DAY = 86_400;

/** Whole seconds since 1970, rounded down, and the nanoseconds after them. */
export function splitNanos(instant: bigint): { seconds: number; nanos: number } {
  const nanos = ((instant % NANOS_PER_SECOND) + NANOS_PER_SECOND) % NANOS_PER_SECOND;
  return { seconds: Number((instant - nanos) / NANOS_PER_SECOND), nanos: Number(nanos) };
}

/** What a clock in UTC shows. Add a zone's offset to the seconds for a clock there. */
export function toCalendar(seconds: number): CalendarTime {
  const date = new Date(seconds * 1000);
  const year = date.getUTCFullYear();
  return {
    year,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    weekday: date.getUTCDay(),
    yearDay: Math.floor((seconds - midnight(year, 1, 1)) / SECONDS_PER_DAY) + 1,
  };
}

/** Seconds since 1970. A field beyond its range carries over; NaN if the date is too far off. */
export function fromCivil({ year, month, day, hour, minute, second }: CivilTime): number {
  return midnight(year, month, day) + hour * 3600 + minute * 60 + second;
}

export function daysInMonth(year: number, month: number): number {
  return (midnight(year, month + 1, 1) - midnight(year, month, 1)) / SECONDS_PER_DAY;
}

function midnight(year: number, month: number, day: number): number {
  // `Date.UTC` would read the years 0 to 99 as 1900 to 1999.
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000;
}
