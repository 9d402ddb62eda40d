// A reader of DER, the binary form of certificates. Elements keep their raw bytes, which Go's results show.
import type { Budget } from '../../../runtime/budget.js';
import { spendOnDigits } from '../../values/cost.js';
import { BuiltinError } from '../definition.js';

export const Tag = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  oid: 0x06,
  utcTime: 0x17,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
  /** Add the number in brackets. */
  context: 0x80,
  constructedContext: 0xa0,
} as const;

const STEPS_PER_ELEMENT = 40;

export function malformed(): BuiltinError {
  return new BuiltinError('x509: malformed certificate, request or key');
}

export class Der {
  private constructor(
    readonly tag: number,
    /** The whole element, with its tag and length. */
    readonly raw: Buffer,
    readonly content: Buffer,
    private readonly budget: Budget,
  ) {}

  /** The elements that fill `bytes`, one after another. */
  static readAll(bytes: Buffer, budget: Budget): Der[] {
    const elements: Der[] = [];
    for (let at = 0; at < bytes.length;) {
      const first = bytes[at + 1] ?? 0x80;
      const lengthSize = first < 0x80 ? 0 : first - 0x80;
      const start = at + 2 + lengthSize;
      if (first === 0x80 || lengthSize > 4 || start > bytes.length) throw malformed();
      const end = start + (lengthSize === 0 ? first : bytes.readUIntBE(at + 2, lengthSize));
      if (end > bytes.length) throw malformed();
      budget.spend(STEPS_PER_ELEMENT + ((end - at) >> 3));
      elements.push(
        new Der(bytes.readUInt8(at), bytes.subarray(at, end), bytes.subarray(start, end), budget),
      );
      at = end;
    }
    return elements;
  }

  static read(bytes: Buffer, budget: Budget): Der {
    const [element, extra] = Der.readAll(bytes, budget);
    if (element === undefined || extra !== undefined) throw malformed();
    return element;
  }

  private parsed: Der[] | undefined;

  /** The elements within this one. */
  get items(): Der[] {
    return (this.parsed ??= Der.readAll(this.content, this.budget));
  }

  /** The item at `index`, which must exist, and have `tag` if one is given. */
  at(index: number, tag?: number): Der {
    const item = this.items.at(index);
    if (item === undefined || (tag !== undefined && item.tag !== tag)) throw malformed();
    return item;
  }

  /** The first item with this tag. */
  find(tag: number): Der | undefined {
    return this.items.find((item) => item.tag === tag);
  }

  integer(): bigint {
    if (this.content.length === 0) throw malformed();
    spendOnDigits(this.content.length * 2, this.budget);
    return BigInt.asIntN(8 * this.content.length, toUnsigned(this.content));
  }

  /** Dotted, such as `2.5.4.3`. */
  oid(): string {
    if (this.tag !== Tag.oid || (this.content.at(-1) ?? 0x80) >= 0x80) throw malformed();
    this.budget.spend(4 * this.content.length);
    const arcs: number[] = [];
    let arc = 0;
    for (const byte of this.content) {
      arc = arc * 128 + (byte & 0x7f);
      if (byte >= 0x80) continue;
      const top = Math.min(Math.floor(arc / 40), 2);
      arcs.push(...(arcs.length === 0 ? [top, arc - 40 * top] : [arc]));
      arc = 0;
    }
    return arcs.join('.');
  }

  /** The bytes of a bit string. */
  bits(): Buffer {
    if (this.tag !== Tag.bitString || this.content.length === 0) throw malformed();
    return this.content.subarray(1);
  }

  text(): string {
    const [TELETEX, BMP] = [0x14, 0x1e];
    this.budget.spend(this.content.length >> 1);
    if (this.tag !== BMP) return this.content.toString(this.tag === TELETEX ? 'latin1' : 'utf8');
    if (this.content.length % 2 !== 0) throw malformed();
    return Buffer.from(this.content).swap16().toString('utf16le');
  }

  /** In RFC 3339. */
  time(): string {
    const written = this.content.toString('latin1');
    const century = written < '50' ? '20' : '19';
    const digits = this.tag === Tag.utcTime ? century + written : written;
    const time = digits.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)Z$/, '$1-$2-$3T$4:$5:$6Z');
    if (time === digits || Number.isNaN(Date.parse(time))) throw malformed();
    return time;
  }
}

export function toUnsigned(bytes: Buffer): bigint {
  return BigInt(`0x0${bytes.toString('hex')}`);
}

/** As Go writes an object identifier in JSON. */
export function oidNumbers(oid: string): number[] {
  return oid.split('.').map(Number);
}
