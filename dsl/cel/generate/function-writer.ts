import {
  arrayLiteral,
  type Block,
  type Code,
  type Identifier,
  js,
  objectLiteral,
  type Scope,
} from '../../codegen/index.js';
import type { SourceLocation } from '../../diagnostics.js';
import {
  type Call,
  type Conditional,
  type Expression,
  type Input,
  type ListLiteral,
  literalOf,
  type Local,
  type Logic,
  type MapLiteral,
  stringLiteralOf,
  type Variable,
} from '../check/tree.js';
import { dispatching } from '../library/overload.js';
import { indexed } from '../runtime/comparison.js';
import { listOf, optionalItems } from '../runtime/control.js';
import { MapBuilder } from '../runtime/maps.js';
import { EMPTY_LIST, Failure, kindOf, mismatch, type Value } from '../runtime/values.js';
import { invocation, selection } from './calls.js';
import { settles, writeLoop } from './loops.js';
import type { Writer } from './writer.js';

/** What the functions of one program have in common. */
export interface Linker {
  readonly scope: Scope;
  input(input: Input): Code;
  variable(variable: Variable): Code;
  /** A read of the remembered value of `node`, if it is worth evaluating it less often than it is reached. */
  hoist(node: Expression, inLoop: boolean): Code | undefined;
  /** A statement that reports to the tracer, if the program is traced. */
  tracePoint(location: SourceLocation): Code | undefined;
}

/** Beyond this, the test of each value for a failure is left to the builder. */
const MAX_INLINE_ENTRIES = 16;

const INDEXED = dispatching(['@indexed(dyn): dyn'], indexed);

/** The right side of `in`, prepared for many look-ups. That pays only where it can be hoisted. */
function indexFor(collection: Expression): Call {
  const { location } = collection;
  return { kind: 'call', name: '@indexed', member: false, args: [collection], overloads: INDEXED, location };
}

export class FunctionWriter implements Writer {
  readonly scope: Scope;
  private readonly names = new Map<Local, Identifier>();
  private inLoop = false;

  /** `hoists` is false in a function that is itself run once per binding. */
  constructor(
    private readonly linker: Linker,
    private readonly hoists: boolean,
  ) {
    this.scope = linker.scope;
  }

  value(node: Expression, block: Block): Code {
    return this.hoisted(node, block) ?? this.write(node, block);
  }

  branch(node: Expression, block: Block): Code {
    this.trace(node, block);
    return this.value(node, block);
  }

  /** Writes the expression that the function exists for, which is therefore not hoisted out of it. */
  root(node: Expression, block: Block): Code {
    this.trace(node, block);
    return this.write(node, block);
  }

  repeated(write: () => void): void {
    const outer = this.inLoop;
    this.inLoop = true;
    write();
    this.inLoop = outer;
  }

  nameOf(local: Local): Identifier {
    const name = this.names.get(local) ?? this.scope.name(local.name);
    this.names.set(local, name);
    return name;
  }

  private hoisted(node: Expression, block: Block): Code | undefined {
    const read = this.hoists || this.inLoop ? this.linker.hoist(node, this.inLoop) : undefined;
    return read && block.const(this.scope.name('hoisted'), read);
  }

  private trace({ location }: Expression, block: Block): void {
    const report = this.linker.tracePoint(location);
    if (report) block.line(report);
  }

  private write(node: Expression, block: Block): Code {
    const named = (hint: string, code: Code): Code => block.const(this.scope.name(hint), code);
    switch (node.kind) {
      case 'literal':
        return this.constant(node.value);
      case 'local':
        return this.nameOf(node.local);
      case 'input':
        return this.linker.input(node.input);
      case 'variable':
        return named(node.variable.name, this.linker.variable(node.variable));
      case 'select':
        return selection(node, this.value(node.operand, block), block, this.scope);
      case 'call':
        return this.call(node, block);
      case 'and':
      case 'or':
        return this.logic(node, block);
      case 'conditional':
        return this.conditional(node, block);
      case 'list':
        return this.list(node, block);
      case 'map':
        return named('map', this.map(node, block));
      case 'loop':
        return writeLoop(node, block, this);
      case 'let':
        block.const(this.nameOf(node.local), this.value(node.value, block));
        return this.value(node.body, block);
    }
  }

  private constant(value: Value): Code {
    return typeof value === 'object' && value !== null ? this.scope.ref(value, kindOf(value)) : js`${value}`;
  }

  private call(node: Call, block: Block): Code {
    const args = node.args.map((argument, position) => {
      const isHaystack = node.name === '@in' && position === 1;
      return (
        (isHaystack ? this.hoisted(indexFor(argument), block) : undefined) ?? this.value(argument, block)
      );
    });
    const hint = /^[a-z]/.test(node.name) ? node.name : node.overloads[0]?.run.name;
    return block.const(this.scope.name(hint ?? 'result'), invocation(node, args, this.scope));
  }

  private logic({ kind, operands }: Logic, block: Block): Code {
    const result = block.let(this.scope.name(kind), kind === 'and');
    const label = this.scope.name('settled');
    const body = block.labelled(label);
    for (const operand of operands) {
      body.line(js`if (${settles(kind, result, this.branch(operand, body), this.scope)}) break ${label}`);
    }
    return result;
  }

  private conditional({ condition, whenTrue, whenFalse }: Conditional, block: Block): Code {
    const test = this.value(condition, block);
    const result = block.let(this.scope.name('chosen'));
    const yes = block.if(js`${test} === true`);
    yes.assign(result, this.branch(whenTrue, yes));
    const no = block.elseIf(js`${test} === false`);
    no.assign(result, this.branch(whenFalse, no));
    block.else().assign(result, js`${this.scope.ref(mismatch)}(${test})`);
    return result;
  }

  private list({ items }: ListLiteral, block: Block): Code {
    if (items.length === 0) return this.scope.ref(EMPTY_LIST, 'emptyList');
    const literals = items.map(({ value, optional }) => (optional ? undefined : literalOf(value)));
    if (!literals.includes(undefined)) return this.scope.ref(literals, 'list');
    const elements = items.map(({ value, optional }) => {
      const element = this.value(value, block);
      return optional ? js`...${this.scope.ref(optionalItems)}(${element})` : element;
    });
    return block.const(this.scope.name('list'), js`${this.scope.ref(listOf)}(${arrayLiteral(elements)})`);
  }

  private map({ entries, onRepeatedKey }: MapLiteral, block: Block): Code {
    const keys = entries.map(({ key, optional }) => (optional ? undefined : stringLiteralOf(key)));
    const isRecord = !keys.includes(undefined) && new Set(keys).size === keys.length;
    if (isRecord && keys.length <= MAX_INLINE_ENTRIES) {
      const fields = entries.map(({ value }, at) => [keys[at] ?? '', this.value(value, block)] as const);
      return fields.reduceRight(
        (rest, [, value]) => js`${value} instanceof ${this.scope.ref(Failure)} ? ${value} : ${rest}`,
        objectLiteral(fields),
      );
    }
    const builder = this.scope.name('builder');
    block.const(builder, js`new ${this.scope.ref(MapBuilder)}(budget, ${onRepeatedKey})`);
    for (const { key, value, optional } of entries) {
      const entry = js`${this.value(key, block)}, ${this.value(value, block)}`;
      block.line(optional ? js`${builder}.addOptional(${entry})` : js`${builder}.add(${entry})`);
    }
    return js`${builder}.build()`;
  }
}
