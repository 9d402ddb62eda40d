// Macros as plain `for` loops.
import { type Block, type Code, type Identifier, js, type Scope } from '../../codegen/index.js';
import type { Collector, Loop } from '../check/tree.js';
import { addEntries, and, append, or, rangeOf, valueAt } from '../runtime/control.js';
import { MapBuilder } from '../runtime/maps.js';
import { EMPTY_LIST, Failure, mismatch } from '../runtime/values.js';
import { dependenciesOf } from './dependencies.js';
import type { Writer } from './writer.js';

/** How one kind of loop gathers its result in a variable. */
interface Accumulator {
  readonly initial: Code;
  /** Takes in the body's value. It leaves the loop once the result is settled. */
  add(block: Block, value: Code, key: Code): void;
  /** Turns what was gathered into the result, unless that is a failure. */
  readonly final?: Code;
}

/** The test under which an operand settles an `&&` or `||`, whose result so far it updates on the way. */
export function settles(kind: 'and' | 'or', result: Identifier, operand: Code, scope: Scope): Code {
  const neutral = kind === 'and';
  const fold = scope.ref(neutral ? and : or);
  return js`${operand} !== ${neutral} && (${result} = ${fold}(${result}, ${operand})) === ${!neutral}`;
}

function stopWith(block: Block, result: Identifier, failure: Code): void {
  block.assign(result, failure).line(js`break`);
}

function accumulatorFor(collector: Collector, result: Identifier, scope: Scope): Accumulator {
  const stopOnFailure = (block: Block, value: Code): Block => {
    stopWith(block.if(js`${value} instanceof ${scope.ref(Failure)}`), result, value);
    return block;
  };
  switch (collector) {
    case 'all':
    case 'exists':
      return {
        initial: js`${collector === 'all'}`,
        add: (block, value) =>
          block.line(js`if (${settles(collector === 'all' ? 'and' : 'or', result, value, scope)}) break`),
      };
    case 'existsOne':
      return {
        initial: js`0`,
        add(block, value) {
          block.if(js`${value} === true`).line(js`${result}++`);
          stopWith(block.elseIf(js`${value} !== false`), result, js`${scope.ref(mismatch)}(${value})`);
        },
        final: js`${result} === 1`,
      };
    case 'list':
      return {
        initial: scope.ref(EMPTY_LIST, 'emptyList'),
        add: (block, value) =>
          stopOnFailure(block, value).assign(result, js`${scope.ref(append)}(${result}, ${value})`),
      };
    case 'map':
    case 'entries':
      return {
        initial: js`new ${scope.ref(MapBuilder)}(budget, "fail")`,
        add: (block, value, key) =>
          stopOnFailure(block, value).line(
            collector === 'map'
              ? js`${result}.add(${key}, ${value})`
              : js`${scope.ref(addEntries)}(${result}, ${value}, budget)`,
          ),
        final: js`${result}.build()`,
      };
  }
}

function costPerItem({ filter, body }: Loop): number {
  return Math.ceil(dependenciesOf(body).cost + (filter ? dependenciesOf(filter).cost : 0));
}

export function writeLoop(node: Loop, block: Block, writer: Writer): Code {
  const { scope } = writer;
  const failure = scope.ref(Failure);
  const range = writer.value(node.range, block);
  const items = block.const(
    scope.name('items'),
    js`${scope.ref(rangeOf)}(${range}, ${node.second !== undefined}, budget)`,
  );
  const result = scope.name(node.collector);
  const accumulator = accumulatorFor(node.collector, result, scope);
  block.let(result, accumulator.initial);
  block.if(js`${items} instanceof ${failure}`).assign(result, items);

  const at = scope.name('at');
  const step = block.chain(js`else for (let ${at} = 0; ${at} < ${items}.length; ${at}++)`);
  step.line(js`budget.spend(${costPerItem(node)})`);
  const first = writer.nameOf(node.first);
  const item = js`${items}[${at}]`;
  if (node.second) {
    const isList = js`${items} === ${range}`;
    step.const(first, js`${isList} ? ${at} : ${item}`);
    step.const(
      writer.nameOf(node.second),
      js`${isList} ? ${item} : ${scope.ref(valueAt)}(${range}, ${first})`,
    );
  } else {
    step.const(first, item);
  }

  writer.repeated(() => {
    if (node.filter) {
      const keep = writer.branch(node.filter, step);
      step.line(js`if (${keep} === false) continue`);
      stopWith(step.if(js`${keep} !== true`), result, js`${scope.ref(mismatch)}(${keep})`);
    }
    accumulator.add(step, writer.branch(node.body, step), first);
  });
  if (accumulator.final) block.if(js`!(${result} instanceof ${failure})`).assign(result, accumulator.final);
  return result;
}
