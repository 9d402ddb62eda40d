// Puts the expressions of a template, and all that they remember, into one unit of JavaScript.
import {
  arrayLiteral,
  type Block,
  call,
  type Code,
  Identifier,
  join,
  js,
  Program,
} from '../../codegen/index.js';
import { formatLocation, type SourceLocation } from '../../diagnostics.js';
import type { PolicyContext } from '../../policy.js';
import { type Budget, leaving } from '../../runtime/budget.js';
import { childrenOf, type Expression, type Input, type Variable } from '../check/tree.js';
import { inVariable } from '../runtime/control.js';
import { Failure, type Result } from '../runtime/values.js';
import { dependenciesOf } from './dependencies.js';
import { FunctionWriter, type Linker } from './function-writer.js';

/** The inputs' values, in the order of their declaration. */
export type InputValues = readonly Result[];

/** Remembers what depends on fixed inputs alone. */
export type Binding = Readonly<Record<string, unknown>> & { readonly fixed: InputValues };

/** Remembers the variables of one evaluation. */
export type Frame = Readonly<Record<string, unknown>> & {
  readonly binding: Binding;
  readonly budget: Budget;
  readonly context: PolicyContext | undefined;
};

export type Evaluator = (frame: Frame) => Result;

/** What the generated code returns. */
export interface ProgramExports {
  /** One for each root. */
  readonly evaluators: readonly Evaluator[];
  readonly newBinding: (fixed: InputValues) => Binding;
  readonly newFrame: (
    binding: Binding,
    inputs: InputValues,
    budget: Budget,
    context?: PolicyContext,
  ) => Frame;
}

/** What a tracer needs to know of the generated code. */
export interface Layout {
  readonly tracePoints: readonly SourceLocation[];
  /** `slot` is the field of the frame or the binding that keeps the value. */
  readonly variables: readonly {
    readonly name: string;
    readonly slot: string;
    readonly lifetime: Lifetime;
  }[];
}

export interface ProgramSource {
  readonly inputs: readonly Input[];
  /** In order of definition. */
  readonly variables?: readonly Variable[];
  readonly roots: readonly Expression[];
  readonly trace?: boolean;
}

type Lifetime = 'binding' | 'frame';

/** A lazy value: `name` is both the function that computes it and the field that keeps it. */
interface Memo {
  readonly name: Identifier;
  readonly lifetime: Lifetime;
}

function slotOf({ name, lifetime }: Memo): Code {
  return lifetime === 'binding' ? js`frame.binding.${name}` : js`frame.${name}`;
}

function read(memo: Memo): Code {
  return js`${slotOf(memo)} ?? ${memo.name}(frame)`;
}

/** As cheap to evaluate as to look up. */
function isTrivial(node: Expression): boolean {
  const children = childrenOf(node);
  if (node.kind === 'list') return children.every(({ kind }) => kind === 'literal');
  return children.length === 0 && node.kind !== 'call';
}

class ProgramWriter implements Linker {
  readonly program = new Program();
  readonly scope = this.program.scope;
  readonly tracePoints: SourceLocation[] = [];
  readonly variables = new Map<Variable, Memo>();
  private readonly memos: Memo[] = [];

  constructor(private readonly source: ProgramSource) {
    // In order, so that a long chain of variables is not followed by recursion.
    for (const variable of source.variables ?? []) this.variable(variable);
    const evaluators = source.roots.map((root) => this.evaluator(root));
    this.exports(evaluators);
  }

  input(input: Input): Code {
    const position = this.source.inputs.filter(({ fixed }) => !fixed === !input.fixed).indexOf(input);
    return input.fixed ? js`frame.binding.fixed[${position}]` : js`frame.inputs[${position}]`;
  }

  variable(variable: Variable): Code {
    let memo = this.variables.get(variable);
    if (!memo) {
      const { name, definition } = variable;
      const varies = this.source.trace === true || dependenciesOf(definition).varies;
      memo = this.memo(name, definition, varies ? 'frame' : 'binding', name);
      this.variables.set(variable, memo);
    }
    return read(memo);
  }

  hoist(node: Expression, inLoop: boolean): Code | undefined {
    if (this.source.trace || isTrivial(node)) return undefined;
    const { varies, locals, hasLoop } = dependenciesOf(node);
    if (locals.size > 0) return undefined;
    if (!varies) return read(this.memo('fixed', node, 'binding'));
    const isCostly = hasLoop || (node.kind === 'call' && node.name === '@indexed');
    return inLoop && isCostly ? read(this.memo('invariant', node, 'frame')) : undefined;
  }

  tracePoint(location: SourceLocation): Code | undefined {
    if (!this.source.trace) return undefined;
    const point = js`${this.scope.ref(this.tracePoints, 'tracePoints')}[${this.tracePoints.push(location) - 1}]`;
    return js`frame.context.tracer?.reached(${point})`;
  }

  /** Gives the block in which `budget` is at hand. */
  private open(name: Identifier, { location }: Expression, rule: string): Block {
    this.program.body.comment(formatLocation(location));
    const body = this.program.body
      .function(name, [new Identifier('frame')])
      .line(js`const { budget } = frame`);
    const inner = body.open(js`try`);
    const located = call(this.scope.ref(leaving), js`error`, rule, this.scope.ref(location, 'location'));
    body.chain(js`catch (error)`).line(js`throw ${located}`);
    return inner;
  }

  private evaluator(root: Expression): Identifier {
    const name = this.scope.name(root.location.source.name);
    const body = this.open(name, root, 'the expression');
    body.return(new FunctionWriter(this, true).branch(root, body));
    return name;
  }

  /** An interrupt leaves the slot empty, so it is never remembered. */
  private memo(hint: string, node: Expression, lifetime: Lifetime, variableName?: string): Memo {
    const memo = { name: this.scope.name(hint), lifetime };
    this.memos.push(memo);
    const slot = slotOf(memo);
    const top = this.open(
      memo.name,
      node,
      variableName === undefined ? 'the expression' : `variables.${variableName}`,
    );
    top.line(js`if (${slot} === null) return null`);
    const isKept = lifetime === 'binding';
    const body = isKept ? top.line(js`budget.enter(frame.binding.account)`).open(js`try`) : top;
    let result = new FunctionWriter(this, !isKept).root(node, body);
    if (variableName !== undefined) {
      const blame = js`${this.scope.ref(inVariable)}(${variableName}, ${result})`;
      result = js`${result} instanceof ${this.scope.ref(Failure)} ? ${blame} : ${result}`;
    }
    if (isKept) {
      body.line(js`budget.commit()`);
      top.chain(js`finally`).line(js`budget.leave()`);
    }
    body.return(js`${slot} = ${result}`);
    return memo;
  }

  private exports(evaluators: readonly Identifier[]): void {
    const record = (given: Code, lifetime: Lifetime): Code => {
      const slots = this.memos.filter((memo) => memo.lifetime === lifetime);
      return js`({ ${join([given, ...slots.map(({ name }) => js`${name}: undefined`)])} })`;
    };
    const { body } = this.program;
    body.line(js`const newBinding = (fixed) => ${record(js`fixed, account: { spent: 0 }`, 'binding')}`);
    const given = js`binding, inputs, budget, context`;
    body.line(js`const newFrame = (${given}) => ${record(given, 'frame')}`);
    body.return(js`{ newBinding, newFrame, evaluators: ${arrayLiteral(evaluators)} }`);
  }
}

export function writeProgram(source: ProgramSource): { program: Program; layout: Layout } {
  const writer = new ProgramWriter(source);
  const variables = Array.from(writer.variables, ([{ name }, memo]) => ({
    name,
    slot: memo.name.name,
    lifetime: memo.lifetime,
  }));
  return { program: writer.program, layout: { tracePoints: writer.tracePoints, variables } };
}
