// Go's strings are bytes, mostly UTF-8. Here a byte that is not valid UTF-8 is kept as a lone surrogate
// (U+DC80 to U+DCFF), so that binary data survives a trip through a string.
import { isUtf8 } from 'node:buffer';

const STRAY_BYTE_BASE = 0xdc00;
/** Up to this length, a loop is quicker than the call of a regular expression. */
const SHORT_TEXT = 16;
const BEYOND_ASCII = /[\u0080-\uffff]/;
const LONE_SURROGATE = /\p{Cs}/u;
const SURROGATE = /[\ud800-\udfff]/;
const FROM_SURROGATES_UP = /[\ud800-\uffff]/;

/** The byte that a code point stands for, if it is not a character. */
export function strayByte(codePoint: number): number | undefined {
  return codePoint >= 0xdc80 && codePoint <= 0xdcff ? codePoint - STRAY_BYTE_BASE : undefined;
}

export function bytesToText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const units = Buffer.allocUnsafe(bytes.length * 2);
  let size = 0;
  for (let at = 0; at < bytes.length;) {
    const point = decodeAt(bytes, at);
    if (point > 0xffff) size = units.writeUInt16LE(0xd7c0 + (point >> 10), size);
    size = units.writeUInt16LE(point > 0xffff ? 0xdc00 + (point & 0x3ff) : point, size);
    at += strayByte(point) === undefined ? encodedLength(point) : 1;
  }
  return units.toString('utf16le', 0, size);
}

export function textToBytes(text: string): Buffer {
  const encoded = Buffer.from(text);
  if (!LONE_SURROGATE.test(text)) return encoded;
  // Each lone surrogate has become the three bytes of U+FFFD; a stray byte takes their place.
  let read = 0;
  let size = 0;
  for (let at = 0; at < text.length; at++) {
    const point = text.codePointAt(at) ?? 0;
    if (point > 0xffff) at++;
    const end = read + encodedLength(point);
    const stray = strayByte(point);
    if (stray !== undefined) encoded[size++] = stray;
    else while (read < end) encoded[size++] = encoded[read++] ?? 0;
    read = end;
  }
  return encoded.subarray(0, size);
}

/** Replaces each stray byte with U+FFFD, as Go does when it writes JSON. */
export function toValidText(text: string): string {
  return SURROGATE.test(text) ? Buffer.from(text).toString() : text;
}

export function isAscii(text: string): boolean {
  return !BEYOND_ASCII.test(text);
}

/** Whether indexes by code point differ from JavaScript's indexes. */
export function hasSurrogates(text: string): boolean {
  if (text.length > SHORT_TEXT) return SURROGATE.test(text);
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) >> 11 === 0xd800 >> 11) return true;
  return false;
}

export function countCodePoints(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1) count++;
  return count;
}

/** The index that lies `count` code points after `from`, or the end of the text. */
export function skipCodePoints(text: string, from: number, count: number): number {
  let at = from;
  for (let left = count; left > 0 && at < text.length; left--) {
    at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  }
  return at;
}

/** Orders by code point, as UTF-8 bytes do. JavaScript's `<` puts U+10000 before U+E000. */
export function compareText(left: string, right: string): number {
  if (left === right) return 0;
  if (!FROM_SURROGATES_UP.test(left) || !FROM_SURROGATES_UP.test(right)) return left < right ? -1 : 1;
  let at = 0;
  while (left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) < (right.codePointAt(at) ?? -1) ? -1 : 1;
}

function encodedLength(point: number): number {
  if (point < 0x800) return point < 0x80 ? 1 : 2;
  return point < 0x10000 ? 3 : 4;
}

function decodeAt(bytes: Buffer, at: number): number {
  const lead = bytes[at] ?? 0;
  if (lead < 0x80) return lead;
  const stray = STRAY_BYTE_BASE + lead;
  if (lead < 0xc2 || lead > 0xf4) return stray;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let point = lead & (0x7f >> length);
  for (let next = at + 1; next < at + length; next++) {
    const byte = bytes[next] ?? 0;
    if (byte >> 6 !== 2) return stray;
    point = (point << 6) | (byte & 0x3f);
  }
  const isCharacter = point < 0xd800 || (point > 0xdfff && point <= 0x10ffff);
  return isCharacter && encodedLength(point) === length ? point : stray;
}
