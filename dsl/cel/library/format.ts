// `string.format`. Kubernetes pins an older version than the specification describes, so there are two styles.
import type { Budget } from '../../runtime/budget.js';
import { type FloatFormat, formatFloat } from '../../runtime/go-float.js';
import { goQuote } from '../../runtime/go-quote.js';
import { compareText } from '../../runtime/utf8.js';
import { entriesOf } from '../runtime/maps.js';
import { toText } from '../runtime/text.js';
import {
  Failure,
  isBoxed,
  isList,
  isMap,
  kindOf,
  type List,
  numberOf,
  type Result,
  spendOnText,
  typeName,
  type Value,
} from '../runtime/values.js';
import { type Overload, overload } from './overload.js';

/** `undefined` stands for a value that the clause cannot take. */
type Rendering = string | undefined;

export interface FormatStyle {
  /** `%s` of something that is not a list or a map; `nested` where it is in one. */
  scalar(value: Value, nested: boolean, budget: Budget): Rendering;
  readonly keySeparator: string;
  /** `%d` of a double. */
  decimal(value: number): Rendering;
  /** `%f` and `%e`. */
  float(value: Value, format: FloatFormat, precision: number): Rendering;
}

const DEFAULT_PRECISION = 6;

const DEMANDS: Readonly<Record<string, string>> = {
  s: 'string clause can only be used on strings, bools, bytes, ints, doubles, maps, lists, types, durations, and timestamps',
  d: 'decimal clause can only be used on integers',
  f: 'fixed-point clause can only be used on doubles',
  e: 'scientific clause can only be used on doubles',
  b: 'only integers and bools can be formatted as binary',
  o: 'octal clause can only be used on integers',
  x: 'only integers, byte buffers, and strings can be formatted as hex',
};

/** Printing a double exactly takes big integers. */
const STEPS_PER_NUMBER = 300;

function plainText(value: Value, budget: Budget): Rendering {
  if (value === null) return 'null';
  if (isBoxed(value) && value.tag === 'type') return value.content;
  const text = kindOf(value) === 'ip' || kindOf(value) === 'cidr' ? undefined : toText(value, budget);
  return text instanceof Failure ? undefined : text;
}

function groupThousands(text: string): string {
  return text.replace(/\d+/, (whole) => BigInt(whole).toLocaleString('en-US'));
}

/** The locale's way, with a raised exponent. The precision is taken for a width, which is Kubernetes' quirk. */
function localScientific(value: number, width: number): string {
  const [mantissa = '', exponent = ''] = formatFloat(value, 'e', DEFAULT_PRECISION).split('e');
  const raised = exponent.replace('+', '').replace(/./g, (digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻');
  return `${mantissa}×10${raised}`.padStart(width);
}

export const KUBERNETES_STYLE: FormatStyle = {
  keySeparator: ':',
  scalar(value, nested, budget) {
    if (!nested) return plainText(value, budget);
    if (typeof value === 'string') return goQuote(value, false, budget);
    const kind = kindOf(value);
    if (kind === 'bytes') {
      const content = plainText(value, budget);
      return content === undefined ? undefined : `b${goQuote(content, false, budget)}`;
    }
    if (kind === 'timestamp' || kind === 'duration') return `${kind}("${plainText(value, budget)}")`;
    if (kind !== 'double') return plainText(value, budget);
    const number = Number(numberOf(value));
    const text = formatFloat(number, 'f', DEFAULT_PRECISION);
    return Number.isFinite(number) ? text : `"${text}"`;
  },
  decimal: () => undefined,
  float(value, format, precision) {
    const named = value === 'NaN' || value === 'Infinity' || value === '-Infinity';
    if (!named && kindOf(value) !== 'double') return undefined;
    const number = Number(named ? value : numberOf(value));
    if (!Number.isFinite(number))
      return String(number)
        .replace('Infinity', '∞')
        .padStart(format === 'e' ? precision : 0);
    return format === 'e'
      ? localScientific(number, precision)
      : groupThousands(formatFloat(number, 'f', precision));
  },
};

function positional(value: number): string {
  return Number.isFinite(value) ? formatFloat(value, 'f') : String(value);
}

export const SPECIFICATION_STYLE: FormatStyle = {
  keySeparator: ': ',
  scalar: (value, _nested, budget) =>
    kindOf(value) === 'double' ? positional(Number(numberOf(value))) : plainText(value, budget),
  decimal: positional,
  float(value, format, precision) {
    if (numberOf(value) === undefined) return undefined;
    const number = Number(numberOf(value));
    return Number.isFinite(number) ? formatFloat(number, format, precision) : String(number);
  },
};

function render(value: Value, nested: boolean, style: FormatStyle, budget: Budget): Rendering {
  budget.spend(kindOf(value) === 'double' ? STEPS_PER_NUMBER : 12);
  const inner = (item: Value): Rendering => render(item, true, style, budget);
  let text: Rendering;
  if (isList(value)) {
    const items = value.map(inner);
    text = items.includes(undefined) ? undefined : `[${items.join(', ')}]`;
  } else if (isMap(value)) {
    const entries = entriesOf(value, budget).map((entry) => entry.map(inner));
    if (entries.some((entry) => entry.includes(undefined))) return undefined;
    budget.spend(entries.length * 40);
    entries.sort(([left = ''], [right = '']) => compareText(left, right));
    text = `{${entries.map((entry) => entry.join(style.keySeparator)).join(', ')}}`;
  } else {
    text = style.scalar(value, nested, budget);
  }
  spendOnText(budget, text?.length ?? 0);
  return text;
}

function inRadix(value: Value, radix: number): Rendering {
  const kind = kindOf(value);
  return kind === 'int' || kind === 'uint' ? numberOf(value)?.toString(radix) : undefined;
}

function hexadecimal(value: Value): Rendering {
  if (typeof value === 'string') return Buffer.from(value).toString('hex');
  return isBoxed(value) && value.tag === 'bytes' ? value.content.toString('hex') : inRadix(value, 16);
}

function clause(
  verb: string,
  precision: number,
  value: Value,
  style: FormatStyle,
  budget: Budget,
): Rendering {
  switch (verb) {
    case 's':
      return render(value, false, style, budget);
    case 'd':
      return kindOf(value) === 'double' ? style.decimal(Number(numberOf(value))) : inRadix(value, 10);
    case 'f':
    case 'e':
      budget.spend(STEPS_PER_NUMBER + precision);
      return style.float(value, verb, precision);
    case 'b':
      return typeof value === 'boolean' ? String(Number(value)) : inRadix(value, 2);
    case 'o':
      return inRadix(value, 8);
    default:
      return verb === 'x' ? hexadecimal(value) : hexadecimal(value)?.toUpperCase();
  }
}

function format(template: string, args: List, style: FormatStyle, budget: Budget): Result {
  spendOnText(budget, template.length);
  let text = '';
  let end = 0;
  let used = 0;
  for (const { 0: whole, 1: digits, 2: verb = '', index } of template.matchAll(/%(?:\.(\d*))?([^]?)/g)) {
    budget.spend(24);
    text += template.slice(end, index);
    end = index + whole.length;
    if (whole === '%%') {
      text += '%';
      continue;
    }
    const value = args[used++];
    if (value === undefined) return new Failure(`index ${used - 1} out of range`);
    if (digits === '' || !/^[sdfebxXo]$/.test(verb)) {
      return new Failure(`could not parse formatting clause: unrecognized formatting clause "${verb}"`);
    }
    const rendered = clause(verb, Number(digits ?? DEFAULT_PRECISION), value, style, budget);
    if (rendered === undefined) {
      return new Failure(
        `error during formatting: ${DEMANDS[verb.toLowerCase()]}, was given ${typeName(value)}`,
      );
    }
    spendOnText(budget, rendered.length);
    text += rendered;
  }
  return text + template.slice(end);
}

export function formatting(style: FormatStyle): Overload[] {
  return [
    overload('(string).format(list<dyn>): string', (template: string, args: List, budget: Budget) =>
      format(template, args, style, budget),
    ),
  ];
}
