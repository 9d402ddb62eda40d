// Names and messages come from whoever wrote the manifest. Printed as they are, they could move the cursor,
// retitle the window, reorder a line or forge another.

const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const UNPRINTABLE_IN_GO = /["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
const SHORT_ESCAPES = new Map(
  Object.entries({
    '\x07': 'a',
    '\b': 'b',
    '\f': 'f',
    '\n': 'n',
    '\r': 'r',
    '\t': 't',
    '\v': 'v',
    '"': '"',
    '\\': '\\',
  }),
);

function escapeCharacter(char: string): string {
  const short = SHORT_ESCAPES.get(char);
  if (short !== undefined) return `\\${short}`;
  const code = char.codePointAt(0) ?? 0;
  const [letter, digits] = code < 0x80 ? ['x', 2] : code <= 0xffff ? ['u', 4] : ['U', 8];
  return `\\${letter}${code.toString(16).padStart(digits, '0')}`;
}

/** For text that must stay on its line, such as a name or a table's cell: control characters become `\n`, `\x1b`. */
export function safeLine(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** Like `safeLine`, but keeps line breaks and tabs. */
export function safeText(text: string): string {
  return text.replace(UNSAFE, (char) => (char === '\n' || char === '\t' ? char : escapeCharacter(char)));
}

/** In double quotes, as Go's `%q` writes it. */
export function goQuote(text: string): string {
  return `"${text.replace(UNPRINTABLE_IN_GO, escapeCharacter)}"`;
}

/** Escapes what JSON lets through but a terminal acts on. The JSON means the same. */
export function safeJson(json: string): string {
  return json.replace(UNSAFE, (char) =>
    char < ' ' ? char : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function indent(text: string, prefix: string): string {
  return text.replace(/^(?=.)/gm, prefix);
}
