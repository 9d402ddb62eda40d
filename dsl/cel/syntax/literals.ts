// The values of number, string and bytes tokens.
import { bytes, double, Failure, int, type Result, uint } from '../runtime/values.js';

export function numberValue(image: string, negative: boolean): Result {
  if (!image.startsWith('0x') && /[.eE]/.test(image)) {
    const magnitude = Number(image);
    if (magnitude === Infinity) return new Failure('invalid double literal');
    return double(negative ? -magnitude : magnitude);
  }
  const unsigned = /[uU]$/.test(image);
  const magnitude = BigInt(unsigned ? image.slice(0, -1) : image);
  const value = (unsigned ? uint : int)(negative ? -magnitude : magnitude);
  return value instanceof Failure ? new Failure(`invalid ${unsigned ? 'uint' : 'int'} literal`) : value;
}

const ESCAPE = /(\\(?:[xX][\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-3][0-7]{2}|[^]))/;
const CONTROL_CODES = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 }));

/** The byte or code point that an escape stands for. */
function escapedCode(escape: string, inBytes: boolean): number | undefined {
  const marker = escape.charAt(1);
  if (escape.length === 2)
    return '\\?"\'`'.includes(marker) ? escape.charCodeAt(1) : CONTROL_CODES.get(marker);
  if (/\d/.test(marker)) return parseInt(escape.slice(1), 8);
  if (inBytes && /u/i.test(marker)) return undefined;
  const code = parseInt(escape.slice(2), 16);
  return code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? undefined : code;
}

export function textValue(image: string): Result {
  const start = image.search(/["']/);
  const prefix = image.slice(0, start).toLowerCase();
  const inBytes = prefix.includes('b');
  const quotes = image.startsWith(image.charAt(start).repeat(3), start) ? 3 : 1;
  const body = image.slice(start + quotes, -quotes).replace(/\r\n?/g, '\n');

  // Splitting on a group leaves the escapes at the odd positions.
  const pieces = prefix.includes('r') ? [body] : body.split(ESCAPE);
  let text = '';
  for (const [position, piece] of pieces.entries()) {
    if (position % 2 === 0) {
      text += inBytes ? Buffer.from(piece).toString('latin1') : piece;
      continue;
    }
    const code = escapedCode(piece, inBytes);
    if (code === undefined) return new Failure(`invalid escape sequence ${piece}`);
    text += String.fromCodePoint(code);
  }
  return inBytes ? bytes(Buffer.from(text, 'latin1')) : text;
}
