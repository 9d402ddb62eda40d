import type { Budget } from '../../../runtime/budget.js';
import { joinText, replaceText } from '../../../runtime/text-search.js';
import { deeper } from '../../values/cost.js';
import {
  get,
  isNumber,
  isObject,
  keysOf,
  numberText,
  put,
  valuesOf,
  type RegoObject,
  type Value,
} from '../../values/index.js';
import { jsonEntries } from '../../values/to-json.js';
import { BuiltinError, define } from '../definition.js';
import { orFail } from '../operands.js';
import { functionNamed, isTruthy, toText } from './functions.js';
import { parseTemplate, type Block, type Operand, type Pipeline, type TemplateNode } from './syntax.js';

const NO_VALUE = '<no value>';

/** How a list of nodes ended. */
type Flow = 'break' | 'continue' | undefined;

class Rendering {
  readonly output: string[] = [];
  /** The innermost is last. */
  private readonly variables: { name: string; value: Value }[];

  constructor(
    data: Value,
    private readonly budget: Budget,
  ) {
    this.variables = [{ name: '$', value: data }];
  }

  run(nodes: readonly TemplateNode[], dot: Value): Flow {
    for (const node of nodes) {
      this.budget.spend(4);
      if (node.kind === 'text') {
        this.output.push(node.text);
      } else if (node.kind === 'action') {
        const value = this.evaluate(node.pipeline, dot);
        if (node.pipeline.variables.length > 0) this.bind(node.pipeline, [value]);
        else this.output.push(value === null ? NO_VALUE : toText(value, this.budget));
      } else {
        const flow = 'body' in node ? this.scoped(() => this.runBlock(node, dot)) : node.kind;
        if (flow !== undefined) return flow;
      }
    }
    return undefined;
  }

  private runBlock(block: Block, dot: Value): Flow {
    const value = this.evaluate(block.pipeline, dot);
    if (block.kind === 'range') return this.runRange(block, value, dot);
    this.bind(block.pipeline, [value]);
    if (!isTruthy(value, this.budget)) return this.run(block.otherwise, dot);
    return this.run(block.body, block.kind === 'with' ? value : dot);
  }

  private runRange({ pipeline, body, otherwise }: Block, collection: Value, dot: Value): Flow {
    const { budget } = this;
    if (typeof collection === 'string' || typeof collection === 'boolean') {
      throw new BuiltinError('template: range cannot iterate over this value');
    }
    const items = valuesOf(collection, budget);
    const keys = keysOf(collection, budget);
    const count = typeof collection === 'number' ? collection : items.length;
    for (let index = 0; index < count; index++) {
      budget.spend(16);
      const item = isNumber(collection) ? index : (items[index] as Value);
      const flow = this.scoped(() => {
        this.bind(pipeline, pipeline.variables.length > 1 ? [keys?.[index] ?? index, item] : [item]);
        return this.run(body, item);
      });
      if (flow === 'break') break;
    }
    return count > 0 ? undefined : this.run(otherwise, dot);
  }

  private scoped(run: () => Flow): Flow {
    const outer = this.variables.length;
    const flow = run();
    this.variables.length = outer;
    return flow;
  }

  private bind({ variables, declares }: Pipeline, values: readonly Value[]): void {
    for (const [index, name] of variables.entries()) {
      const value = orFail(values[index], 'template: too many declarations');
      if (declares) this.variables.push({ name, value });
      else this.variable(name).value = value;
    }
  }

  private variable(name: string): { value: Value } {
    this.budget.spend(this.variables.length * (1 + (name.length >> 6)));
    return orFail(
      this.variables.findLast((variable) => variable.name === name),
      'template: undefined variable',
    );
  }

  /** Each command's result is the last argument of the next. */
  private evaluate({ commands }: Pipeline, dot: Value): Value {
    let piped: Operand[] = [];
    let value: Value = null;
    for (const command of commands) {
      value = this.call([...command, ...piped], dot);
      piped = [{ kind: 'literal', value }];
    }
    return value;
  }

  private call([head, ...args]: readonly Operand[], dot: Value): Value {
    const { budget } = this;
    budget.spend(25 + args.length);
    if (head === undefined) return null;
    if (head.kind !== 'function') {
      if (args.length > 0) throw new BuiltinError("template: can't give argument to non-function");
      return head.kind === 'literal' ? head.value : this.follow(head, dot);
    }
    if (head.name !== 'and' && head.name !== 'or') {
      return functionNamed(head.name)(
        args.map((arg) => this.call([arg], dot)),
        budget,
      );
    }
    let value: Value = null;
    for (const arg of args) {
      value = this.call([arg], dot);
      if (isTruthy(value, budget) === (head.name === 'or')) break;
    }
    return value;
  }

  private follow({ base, fields }: Extract<Operand, { kind: 'path' }>, dot: Value): Value {
    let value = dot;
    if (base !== '.') value = typeof base === 'string' ? this.variable(base).value : this.evaluate(base, dot);
    this.budget.spend(2 * fields.length);
    for (const field of fields) {
      if (value !== null && !isObject(value))
        throw new BuiltinError("template: can't evaluate a field of this value");
      value = get(value, field, this.budget) ?? null;
    }
    return value;
  }
}

/** The data as Go's templates get it from OPA: JSON whose numbers are text. */
function toData(value: Value, budget: Budget, depth = 0): Value {
  budget.spend(8);
  if (isNumber(value)) return numberText(value, budget);
  if (typeof value !== 'object' || value === null) return value;
  if (!isObject(value)) return valuesOf(value, budget).map((item) => toData(item, budget, deeper(depth)));
  let data: RegoObject = {};
  for (const [key, item] of jsonEntries(value, budget))
    data = put(data, key, toData(item, budget, deeper(depth)), budget);
  return data;
}

export const renderTemplate = define(
  'strings.render_template',
  ['string', 'object'],
  'string',
  (template, variables, { budget }) => {
    const data = toData(variables, budget);
    const rendering = new Rendering(data, budget);
    if (rendering.run(parseTemplate(template, budget), data) !== undefined) {
      throw new BuiltinError('template: {{break}} or {{continue}} outside {{range}}');
    }
    return replaceText(joinText(rendering.output, '', budget), NO_VALUE, '<undefined>', budget);
  },
);
