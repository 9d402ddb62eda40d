const STEPS_PER_PATTERN = 1500;
const STEPS_PER_CHARACTER = 60;
const STEPS_PER_INSTRUCTION = 80;
const STEPS_PER_UNICODE_CLASS = 12_000;
/** Ignoring case in a range beyond ASCII visits each of its characters. */
const STEPS_PER_FOLDED_RANGE = 400_000;

/** RE2 refuses repeats whose counts multiply to more. */
const MAX_REPEAT = 1000;

const TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\[pPx]\{\^?\w*\}|\\[pP]\w|\\[^]|\[\^?\]?(?:\[:\^?\w+:\]|\\[^]|[^\]])*\]?|\{(\d+)(?:,(\d*))?\}|[^]/g;

/** An upper estimate of the steps that compiling takes, so that they can be spent first. */
export function compileCost(pattern: string): number {
  const reading = STEPS_PER_PATTERN + pattern.length * STEPS_PER_CHARACTER;
  // Parsing a long pattern takes quadratic time at worst.
  const rereading = pattern.length ** 2 / 64;
  if (pattern.length > 100_000) return Math.ceil(reading + rereading);
  const foldedRanges = /\(\?[a-zA-Z]*i/.test(pattern) ? count(pattern, /-(?:\\x\{|[\u0100-\uffff])/g) : 0;
  return Math.ceil(
    reading +
      rereading +
      expandedSize(pattern) * STEPS_PER_INSTRUCTION +
      count(pattern, /\\[pP]/g) * STEPS_PER_UNICODE_CLASS +
      foldedRanges * STEPS_PER_FOLDED_RANGE,
  );
}

/** The number of tokens once counted repeats such as `x{5}` are written out. */
function expandedSize(pattern: string): number {
  const outer: number[] = [];
  let size = 0;
  let last = 0;
  for (const [token, min, max] of pattern.matchAll(TOKEN)) {
    if (token === '(') {
      outer.push(size);
      size = last = 0;
    } else if (token === ')') {
      last = size + 2;
      size = (outer.pop() ?? 0) + last;
    } else if (min === undefined) {
      last = weightOf(token);
      size += last;
    } else {
      size += (last + 1) * Math.min(Number(max || min), MAX_REPEAT);
    }
  }
  return Math.min(size, 5 * MAX_REPEAT * pattern.length);
}

/** An instruction for a large class of characters takes longer to analyse. */
function weightOf(token: string): number {
  if (token.startsWith('\\Q')) return token.length;
  return 1 + token.length / 100 + (/\\[pP]/.test(token) ? 12 : 0);
}

function count(text: string, regex: RegExp): number {
  return text.match(regex)?.length ?? 0;
}
