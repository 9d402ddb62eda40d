// Go describes a format by how it would show one moment: Mon Jan 2 15:04:05 MST 2006.

export const MONTHS =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export const RFC3339 = '2006-01-02T15:04:05Z07:00';
export const RFC3339_NANO = '2006-01-02T15:04:05.999999999Z07:00';

const NAMED_LAYOUTS = new Map([
  ['ANSIC', 'Mon Jan _2 15:04:05 2006'],
  ['UnixDate', 'Mon Jan _2 15:04:05 MST 2006'],
  ['RubyDate', 'Mon Jan 02 15:04:05 -0700 2006'],
  ['RFC822', '02 Jan 06 15:04 MST'],
  ['RFC822Z', '02 Jan 06 15:04 -0700'],
  ['RFC850', 'Monday, 02-Jan-06 15:04:05 MST'],
  ['RFC1123', 'Mon, 02 Jan 2006 15:04:05 MST'],
  ['RFC1123Z', 'Mon, 02 Jan 2006 15:04:05 -0700'],
  ['RFC3339', RFC3339],
  ['RFC3339Nano', RFC3339_NANO],
]);

const FIELD =
  /(January|Monday|(?:Jan|Mon)(?![a-z])|MST|0[1-6]|002|15|2006|__2|_2(?!006)|[1-5]|PM|pm|[-Z]07(?:0000|:00:00|00|:00)?|[.,](?:0+|9+)(?!\d))/;

/** Literal text at the even places, and fields at the odd places between them. */
export function splitLayout(layout: string): string[] {
  return (NAMED_LAYOUTS.get(layout) ?? layout).split(FIELD);
}

/** Such as `.000`, which has exactly so many digits, or `.999`, which drops trailing zeros. */
export function isFraction(field: string): boolean {
  return field.startsWith('.') || field.startsWith(',');
}

/** Such as `-07:00`, or `Z07:00`, which writes UTC as `Z`. */
export function isOffset(field: string): boolean {
  return field.startsWith('-') || field.startsWith('Z');
}
