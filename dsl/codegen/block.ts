import { type Code, comment, type Identifier, join, js, type Part } from './code.js';

type Node =
  | { readonly kind: 'line'; readonly code: Code }
  | { readonly kind: 'section'; readonly body: Block }
  | { readonly kind: 'function'; readonly header: Code; readonly body: Block }
  | { readonly kind: 'braces'; readonly header: Code; readonly body: Block; readonly continues: boolean };

const INDENT = '  ';
/** Deeper code is not indented further, which keeps the output linear in the number of lines. */
const MAX_INDENT = 40;

/**
 * A list of statements. Methods that open braces return the block inside them, which may be filled at any time
 * before printing, so braces always match.
 */
export class Block {
  private readonly nodes: Node[] = [];
  /** By their text, the values that `share` has named here, each with the number of nodes before it. */
  private shared: Map<string, { readonly name: Identifier; readonly at: number }> | undefined;

  /** `at` is this block's place in the one around it. */
  constructor(private readonly outer?: { readonly block: Block; readonly at: number }) {}

  /** Adds a statement; the semicolon is supplied. */
  line(statement: Code): this {
    this.nodes.push({ kind: 'line', code: js`${statement};` });
    return this;
  }

  comment(text: string): this {
    this.nodes.push({ kind: 'line', code: comment(text) });
    return this;
  }

  const(name: Identifier, value: Part): Identifier {
    this.line(js`const ${name} = ${value}`);
    return name;
  }

  /** Names a value that has no effect and cannot change, unless it has a name already that can be used here. */
  share(value: Code, newName: () => Identifier): Identifier {
    const known = this.sharedAs(value);
    if (known) return known;
    const name = newName();
    (this.shared ??= new Map()).set(value.toString(), { name, at: this.nodes.length });
    return this.const(name, value);
  }

  sharedAs(value: Code): Identifier | undefined {
    const text = value.toString();
    for (let place: Block['outer'] = { block: this, at: Infinity }; place; place = place.block.outer) {
      const known = place.block.shared?.get(text);
      if (known && known.at < place.at) return known.name;
    }
    return undefined;
  }

  let(name: Identifier, value?: Part): Identifier {
    this.line(value === undefined ? js`let ${name}` : js`let ${name} = ${value}`);
    return name;
  }

  assign(target: Code, value: Part): this {
    return this.line(js`${target} = ${value}`);
  }

  return(value: Part): this {
    return this.line(js`return ${value}`);
  }

  /** Adds `header { … }`, as for a loop or `try`. */
  open(header: Code): Block {
    return this.braces(header, false);
  }

  /** Adds `header { … }` to the braces just before it, as for `else`, `catch` or `finally`. */
  chain(header: Code): Block {
    if (this.nodes.at(-1)?.kind !== 'braces') throw new TypeError(`"${header.toString()}" follows no block`);
    return this.braces(header, true);
  }

  if(condition: Code): Block {
    return this.open(js`if (${condition})`);
  }

  elseIf(condition: Code): Block {
    return this.chain(js`else if (${condition})`);
  }

  else(): Block {
    return this.chain(js`else`);
  }

  labelled(label: Identifier): Block {
    return this.open(js`${label}:`);
  }

  /** It is not hoisted. The parentheses have V8 compile it with the program, and not in the midst of its first call. */
  function(name: Identifier, parameters: readonly Identifier[]): Block {
    const body = new Block();
    this.nodes.push({ kind: 'function', header: js`const ${name} = (function (${join(parameters)})`, body });
    return body;
  }

  /** Reserves a place, without braces, for statements that are only known later. */
  section(): Block {
    const body = new Block();
    this.nodes.push({ kind: 'section', body });
    return body;
  }

  toString(): string {
    const lines: string[] = [];
    this.print(lines, 0);
    return lines.join('\n');
  }

  private braces(header: Code, continues: boolean): Block {
    const body = new Block({ block: this, at: this.nodes.length });
    this.nodes.push({ kind: 'braces', header, body, continues });
    return body;
  }

  private print(lines: string[], depth: number): void {
    const indent = INDENT.repeat(Math.min(depth, MAX_INDENT));
    for (const node of this.nodes) {
      if (node.kind === 'line') {
        lines.push(indent + node.code.toString());
      } else if (node.kind === 'section') {
        node.body.print(lines, depth);
      } else {
        const continues = node.kind === 'braces' && node.continues;
        lines.push(`${continues ? `${lines.pop()} ` : indent}${node.header.toString()} {`);
        node.body.print(lines, depth + 1);
        lines.push(`${indent}}${node.kind === 'function' ? ');' : ''}`);
      }
    }
  }
}
