import type { Budget } from '../../runtime/budget.js';
import { type CalendarTime, NANOS_PER_SECOND, splitNanos, toCalendar } from '../../runtime/civil-time.js';
import { parseDuration } from '../../runtime/go-duration.js';
import { goQuote } from '../../runtime/go-quote.js';
import { loadTimeZone } from '../../runtime/time-zone.js';
import { parseTimestamp } from '../runtime/time.js';
import {
  type Duration,
  duration,
  Failure,
  type Int,
  type Result,
  spendOnText,
  type Timestamp,
  timestamp,
  TYPE_NAMES,
} from '../runtime/values.js';
import { identity, unconvertible } from './conversions.js';
import { checkString, type Overload, overload } from './overload.js';

/** Big integers and `Date` make each of these functions cost about this much. */
const STEPS_PER_CALL = 50;

function textToDuration(text: string, budget: Budget): Result {
  budget.spend(STEPS_PER_CALL + text.length * 8);
  const nanoseconds = parseDuration(text);
  return nanoseconds === undefined ? unconvertible(TYPE_NAMES.duration) : duration(nanoseconds);
}

function textToTimestamp(text: string, budget: Budget): Result {
  budget.spend(STEPS_PER_CALL * 2);
  spendOnText(budget, text.length);
  const instant = parseTimestamp(text);
  return instant
    ? timestamp(instant.nanoseconds, instant.offsetSeconds)
    : new Failure(`invalid RFC 3339 timestamp ${goQuote(text, false, budget)}`);
}

/** A zone is an IANA name, or an offset such as `-09:30`. */
function offsetIn(zone: string, seconds: number, budget: Budget): number | Failure {
  const [, sign, hours, minutes] = /^([+-]?)(\d{1,2}):([0-5]?\d)$/.exec(zone) ?? [];
  if (hours !== undefined) return (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
  return loadTimeZone(zone, budget)?.offsetAt(seconds, budget) ?? new Failure(`unknown time zone ${zone}`);
}

const CALENDAR_FIELDS: Readonly<Record<string, (time: CalendarTime, nanos: number) => number>> = {
  getFullYear: ({ year }) => year,
  getMonth: ({ month }) => month - 1,
  getDate: ({ day }) => day,
  getDayOfMonth: ({ day }) => day - 1,
  getDayOfWeek: ({ weekday }) => weekday,
  getDayOfYear: ({ yearDay }) => yearDay - 1,
  getHours: ({ hour }) => hour,
  getMinutes: ({ minute }) => minute,
  getSeconds: ({ second }) => second,
  getMilliseconds: (_time, nanos) => Math.floor(nanos / 1e6),
};

function calendarFields(): Overload[] {
  return Object.entries(CALENDAR_FIELDS).flatMap(([name, pick]) => {
    const inZone = ({ content }: Timestamp, zone: string, budget: Budget): Result => {
      budget.spend(STEPS_PER_CALL);
      const { seconds, nanos } = splitNanos(content.nanoseconds);
      const offset = offsetIn(zone, seconds, budget);
      return offset instanceof Failure ? offset : pick(toCalendar(seconds + offset), nanos);
    };
    return [
      overload(`(timestamp).${name}(string): int`, inZone),
      overload(`(timestamp).${name}(): int`, (time: Timestamp, budget: Budget) =>
        inZone(time, 'UTC', budget),
      ),
    ];
  });
}

function inUnitsOf(unit: bigint) {
  return ({ content }: Duration): number => Number(content / unit);
}

/** With `strict`, a duration's milliseconds are those within the second, as the specification has it. */
export function times(strict: boolean): Overload[] {
  const milliseconds = inUnitsOf(1_000_000n);
  return [
    overload('duration(duration): duration', identity),
    overload('duration(string): duration', textToDuration, { checkLiterals: checkString(0, textToDuration) }),
    overload('timestamp(timestamp): timestamp', identity),
    overload('timestamp(string): timestamp', textToTimestamp, {
      checkLiterals: checkString(0, textToTimestamp),
    }),
    overload('timestamp(int): timestamp', (seconds: Int) => timestamp(BigInt(seconds) * NANOS_PER_SECOND)),
    ...calendarFields(),
    overload('(duration).getHours(): int', inUnitsOf(3600n * NANOS_PER_SECOND)),
    overload('(duration).getMinutes(): int', inUnitsOf(60n * NANOS_PER_SECOND)),
    overload('(duration).getSeconds(): int', inUnitsOf(NANOS_PER_SECOND)),
    overload(
      '(duration).getMilliseconds(): int',
      strict ? (span: Duration) => milliseconds(span) % 1000 : milliseconds,
    ),
  ];
}
