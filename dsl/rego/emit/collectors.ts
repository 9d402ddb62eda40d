// How the solutions of a rule or a comprehension are gathered. Nothing is allocated until the first one.
import { arrayLiteral, type Block, call, type Code, type Identifier, js } from '../../codegen/index.js';
import type { Body, Shape, Statement } from '../ir/ir.js';
import { addEntry, addRow, closeBag, closeBagOfParts, EMPTY_TABLE } from '../runtime/collections.js';
import { Tree } from '../runtime/tree.js';
import type { Span } from '../syntax/ast.js';
import { RegoSet, ValueMap } from '../values/index.js';
import type { RoutineContext } from './context.js';
import { stepsToKeep } from './cost.js';

/** Writes what happens to one solution. */
export type Sink = (block: Block, values: readonly Code[], span: Span) => void;

export interface Collector {
  readonly add: Sink;
  readonly result: Code;
  /** The variable that holds what there is so far. */
  readonly found: Identifier;
}

const EMPTY = { array: [], set: new RegoSet(), object: {}, table: EMPTY_TABLE };

function gatherer(
  shape: Exclude<Shape, 'value'>,
  bodies: readonly Body[],
  found: Identifier,
  context: RoutineContext,
): Omit<Collector, 'found'> {
  const { budget } = context;
  const orEmpty = (kind: keyof typeof EMPTY): Code =>
    js`${found} ?? ${context.ref(EMPTY[kind], `empty_${kind}`)}`;
  const push: Sink = (at, values) => at.line(call(js`(${found} ??= []).push`, ...values));
  const insert =
    (add: typeof addEntry | typeof addRow, start: Code): Sink =>
    (at, values, span) =>
      at.assign(
        found,
        call(context.ref(add), js`${found} ?? ${start}`, ...values, budget, context.location(span)),
      );

  switch (shape) {
    case 'array':
      return { add: push, result: orEmpty('array') };
    case 'bag': {
      const isPart = (end: Statement | undefined): boolean =>
        end?.kind === 'yield' && end.values.every((value) => context.shared.plain.has(value));
      const close = bodies.every((body) => isPart(body.at(-1))) ? closeBagOfParts : closeBag;
      return { add: push, result: call(context.ref(close), orEmpty('array'), budget) };
    }
    case 'set': {
      const set = js`(${found} ??= new ${context.ref(RegoSet)}())`;
      return {
        add: (at, values) => at.line(call(js`${set}.add`, ...values, budget)),
        result: orEmpty('set'),
      };
    }
    case 'object':
      return { add: insert(addEntry, js`{}`), result: orEmpty('object') };
    case 'table':
      return { add: insert(addRow, js`new ${context.ref(ValueMap)}()`), result: orEmpty('table') };
    case 'tree': {
      const tree = js`(${found} ??= new ${context.ref(Tree)}())`;
      const add: Sink = (at, [isMember, ...path], span) =>
        at.line(call(js`${tree}.add`, isMember, arrayLiteral(path), budget, context.location(span)));
      return { add, result: js`${found}?.toValue(${budget}) ?? {}` };
    }
  }
}

/** Declares a variable in `block` to gather the solutions of `bodies` into. */
export function collector(
  shape: Exclude<Shape, 'value'>,
  bodies: readonly Body[],
  block: Block,
  context: RoutineContext,
): Collector {
  const found = block.let(context.name('found'));
  const { add, result } = gatherer(shape, bodies, found, context);
  const payment = js`${context.budget}.spend(${stepsToKeep(shape, bodies)})`;
  return { add: (at, values, span) => add(at.line(payment), values, span), result, found };
}
