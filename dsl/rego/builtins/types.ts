import type { Budget } from '../../runtime/budget.js';
import { spendOnDigits, spendOnText } from '../values/cost.js';
import { numberFromText, Type, typeName, typeOf, type RegoNumber, type TypeName } from '../values/index.js';
import { define, fail } from './definition.js';

const SMALL_INTEGER = /^\d{1,15}$/;
const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?([eE][-+]?\d+)?$/;
const HEXADECIMAL = /^([-+]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)$/i;

/** What Go's `ParseFloat` accepts, but for infinities and NaN. The spelling is kept where JSON allows it. */
function parseNumber(written: string, budget: Budget): RegoNumber | undefined {
  if (SMALL_INTEGER.test(written)) return Number(written);
  budget.spend(16 + (written.length >> 2));
  const text = written.includes('_') ? withoutDigitSeparators(written, budget) : written;
  const decimal = DECIMAL.exec(text);
  if (decimal === null) return parseHexadecimal(text);
  if (!Number.isFinite(Number(text))) return undefined;
  const [, sign, whole = '', fraction, exponent = ''] = decimal;
  spendOnDigits(text.length, budget);
  const digits = `${whole.replace(/^0+/, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
  return numberFromText(sign === '-' && digits !== '0' ? `-${digits}` : digits);
}

function withoutDigitSeparators(text: string, budget: Budget): string {
  budget.spend(text.length);
  return text.replace(/(?<=\d)_(?=\d)/g, '');
}

function parseHexadecimal(text: string): number | undefined {
  const [matched, sign, whole = '', fraction = '', exponent] = HEXADECIMAL.exec(text) ?? [];
  if (matched === undefined) return undefined;
  const magnitude = parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  if (!Number.isFinite(magnitude)) return undefined;
  return sign === '-' ? 0 - magnitude : magnitude;
}

export const types = [
  ...(Object.keys(Type) as TypeName[]).map((name) => {
    const type = Type[name];
    return define(`is_${name}`, ['any'], 'boolean', (value) => typeOf(value) === type);
  }),
  define('type_name', ['any'], 'string', typeName),
  define('to_number', ['null|boolean|number|string'], 'number', (value, context) => {
    if (value === null || typeof value === 'boolean') return Number(value);
    if (typeof value !== 'string') return value;
    spendOnText(value.length, context.budget);
    return parseNumber(value, context.budget) ?? fail(context, 'to_number: invalid syntax');
  }),
];
