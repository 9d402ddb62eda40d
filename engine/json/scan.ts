// Finds the boundaries in the bytes of JSON text without parsing it. Nothing here checks syntax.
export const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COLON = 0x3a;
/** `[` and `]` differ from `{` and `}` in this bit alone. */
const BRACE_BIT = 0x20;
const OPEN = 0x7b;
const CLOSE = 0x7d;

/** Whether a byte is `{` or `[`. */
export function opens(byte: number): boolean {
  return (byte | BRACE_BIT) === OPEN;
}

/** Whether a byte is `}` or `]`. */
export function closes(byte: number): boolean {
  return (byte | BRACE_BIT) === CLOSE;
}

/**
 * The place of the quote that ends the string in which `from` lies. If the text ends first, this is its length,
 * or one more where it ends inside an escape.
 */
export function closingQuote(json: Buffer, from: number): number {
  const { length } = json;
  let at = from;
  while (at < length && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
  return at;
}

/**
 * No less than the depth, and far quicker to tell: it counts the brackets that open, in strings too. All that close
 * at once, as most in `managedFields` do, count as one.
 */
export function depthAtMost(json: Buffer): number {
  const text = json.toString('latin1');
  let count = 1;
  for (let at = text.indexOf('{'); at >= 0; at = text.indexOf('{', at + 1))
    if (json[at + 1] !== CLOSE) count++;
  for (let at = text.indexOf('['); at >= 0; at = text.indexOf('[', at + 1)) count++;
  return count;
}

export interface Shape {
  readonly depth: number;
  /** How many arrays, objects and fields there are. */
  readonly nodes: number;
}

/** Measures the text, because parsing a megabyte of brackets would already cost a hundred times its size. */
export function shapeOf(json: Buffer): Shape {
  const { length } = json;
  let open = 0;
  let depth = 0;
  let nodes = 0;
  for (let at = 0; at < length; at++) {
    const byte = json[at] as number;
    if (byte === QUOTE) {
      at = closingQuote(json, at + 1);
    } else if (opens(byte)) {
      nodes++;
      if (++open > depth) depth = open;
    } else if (closes(byte)) {
      open--;
    } else if (byte === COLON) {
      nodes++;
    }
  }
  return { depth, nodes };
}
