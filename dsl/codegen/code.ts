// Fragments of JavaScript. Text becomes a fragment only as a quoted literal or a validated identifier.

/** Only this file can construct a fragment from raw text. */
const TRUSTED = Symbol('trusted');

export class Code {
  readonly #text: string;

  constructor(proof: typeof TRUSTED, text: string) {
    if (proof !== TRUSTED) throw new TypeError('make code with js`…`');
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

/** The name of a variable, function or label. A `Scope` mints them. */
export class Identifier extends Code {
  constructor(readonly name: string) {
    if (!IDENTIFIER.test(name)) throw new TypeError(`not an identifier: ${quote(name)}`);
    super(TRUSTED, name);
  }
}

export type Literal = string | number | bigint | boolean | null | undefined;

/** What may be interpolated: a fragment is spliced, and anything else becomes a literal. */
export type Part = Code | Literal;

/** ASCII only, so that printed code cannot hide line breaks or terminal controls. */
function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function print(part: Part): string {
  if (part instanceof Code) return part.toString();
  switch (typeof part) {
    case 'string':
      return quote(part);
    case 'number':
      return Object.is(part, -0) ? '(-0)' : part < 0 ? `(${part})` : String(part);
    case 'bigint':
      return part < 0n ? `(${part}n)` : `${part}n`;
    case 'boolean':
    case 'undefined':
      return String(part);
    default:
      if (part === null) return 'null';
      throw new TypeError('only fragments and primitives can be interpolated; use Scope.ref for the rest');
  }
}

/** js`${name} === ${'a"b'}` gives `name_1 === "a\"b"`. */
export function js(template: TemplateStringsArray, ...parts: readonly Part[]): Code {
  let text = template[0] ?? '';
  for (let index = 0; index < parts.length; index++) text += print(parts[index]) + template[index + 1];
  return new Code(TRUSTED, text);
}

export function join(parts: readonly Part[], separator: Code = js`, `): Code {
  return new Code(TRUSTED, parts.map(print).join(separator.toString()));
}

export function call(callee: Code, ...args: readonly Part[]): Code {
  return js`${callee}(${join(args)})`;
}

/** A plain property read, which also sees inherited properties: see `isInheritedKey`. */
export function property(object: Code, key: string, access: 'plain' | 'optional' = 'plain'): Code {
  const isOptional = access === 'optional';
  if (IDENTIFIER.test(key)) return js`${object}${isOptional ? js`?.` : js`.`}${new Identifier(key)}`;
  return isOptional ? js`${object}?.[${key}]` : js`${object}[${key}]`;
}

/** Whether reading `key` from a plain object that lacks it finds something all the same. */
export function isInheritedKey(key: string): boolean {
  return key in Object.prototype;
}

export function arrayLiteral(items: readonly Part[]): Code {
  return js`[${join(items)}]`;
}

/** Every key becomes an own property: `__proto__` is computed, since the plain form sets the prototype. */
export function objectLiteral(entries: readonly (readonly [string, Part])[]): Code {
  if (entries.length === 0) return js`{}`;
  const fields = entries.map(([key, value]) =>
    key === '__proto__' ? js`[${key}]: ${value}` : js`${key}: ${value}`,
  );
  return js`{ ${join(fields)} }`;
}

const MAX_COMMENT = 120;

/** A line comment of printable ASCII; the rest of the text is dropped or replaced. */
export function comment(text: string): Code {
  const shown = text
    .slice(0, MAX_COMMENT)
    .replace(/\s+/g, ' ')
    .replace(/[^ -~]/g, '?');
  return new Code(TRUSTED, `// ${shown}`);
}
