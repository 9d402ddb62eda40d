import type { Budget } from '../../../runtime/budget.js';
import { findText } from '../../../runtime/text-search.js';
import { decodeBase64 } from '../encoding.js';
import { orFail } from '../operands.js';

export interface PemBlock {
  /** Such as `CERTIFICATE`. */
  readonly type: string;
  readonly bytes: Buffer;
  /** Where the block's last line ends in the text. */
  readonly end: number;
}

/** The well-formed blocks. Text around them is ignored. */
export function readPem(text: string, budget: Budget): PemBlock[] {
  budget.spend(20 + (text.length >> 2));
  const blocks: PemBlock[] = [];
  for (const { 0: header, 1: type = '', index } of text.matchAll(
    /^-----BEGIN ([^\n-]{1,64})-----[ \t]*\r?\n/gm,
  )) {
    budget.spend(40);
    const start = index + header.length;
    const footer = `-----END ${type}-----`;
    const bodyEnd = findText(text, footer, start, budget);
    if (bodyEnd < 0) continue;
    budget.spend(bodyEnd - start);
    const bytes = decodeBase64(text.slice(start, bodyEnd).replace(/[ \t]+/g, ''), budget);
    const lineEnd = findText(text, '\n', bodyEnd, budget);
    if (bytes !== undefined) blocks.push({ type, bytes, end: lineEnd < 0 ? text.length : lineEnd + 1 });
  }
  return blocks;
}

/** An operand that is PEM, or the base64 of PEM or of DER. Bare DER counts as a block of `defaultType`. */
export function readPemOperand(text: string, defaultType: string, budget: Budget): Omit<PemBlock, 'end'>[] {
  if (text.startsWith('-----BEGIN')) return readPem(text, budget);
  const bytes = orFail(decodeBase64(text, budget), 'illegal base64 data');
  const decoded = bytes.toString('latin1');
  return decoded.startsWith('-----BEGIN') ? readPem(decoded, budget) : [{ type: defaultType, bytes }];
}
