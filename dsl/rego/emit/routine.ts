// A rule or a function as a JavaScript function.
import { type Block, call, type Code, Identifier, js } from '../../codegen/index.js';
import { formatLocation } from '../../diagnostics.js';
import { leaving } from '../../runtime/budget.js';
import type { Body, Routine } from '../ir/ir.js';
import { bodiesOf, countUses, statementsIn } from '../ir/walk.js';
import { constantResult, hasOneSolution, hasOneValue } from '../optimise/solutions.js';
import { sameEntry, sameResult, sameValue } from '../runtime/collections.js';
import { rememberWords } from '../runtime/remember.js';
import { BodyEmitter } from './body.js';
import { collector, type Sink } from './collectors.js';
import { type ProgramContext, RoutineContext } from './context.js';
import { stepsFor } from './cost.js';

function agreementOf({ isLookUp, parameters }: Routine): typeof sameValue {
  if (isLookUp) return sameEntry;
  return parameters.length > 0 ? sameResult : sameValue;
}

/** V8 is slow to optimise a large function, and a server does not let it. */
const STATEMENTS_PER_FUNCTION = 50;

/** Definitions in their order, in groups that each suit one function. */
function inParts(definitions: Routine['definitions']): (readonly Body[])[][] {
  const parts: (readonly Body[])[][] = [];
  let room = 0;
  for (const clauses of definitions) {
    const size = statementsIn(clauses).length;
    if (size > room || parts.length === 0) {
      parts.push([]);
      room = STATEMENTS_PER_FUNCTION;
    }
    parts.at(-1)?.push(clauses);
    room -= size;
  }
  return parts;
}

class RoutineEmitter {
  private readonly context: RoutineContext;
  private readonly bodies: BodyEmitter;

  constructor(
    private readonly routine: Routine,
    shared: ProgramContext,
  ) {
    this.context = new RoutineContext(shared, routine);
    this.bodies = new BodyEmitter(this.context, countUses(routine));
  }

  emit(parent: Block): void {
    const { routine, context } = this;
    const parameters = routine.parameters.map((parameter) => context.declare(parameter));
    const name = context.shared.nameOf(routine);
    const inner = routine.remembers ? context.name(routine.name) : name;
    const top = parent.function(inner, [new Identifier('frame'), ...parameters]);
    if (routine.remembers) parent.const(name, call(context.ref(rememberWords), inner));
    const slot = routine.keep === undefined ? undefined : context.slot(routine.keep);
    if (slot) top.line(js`if (${slot.place} !== ${slot.pending}) return ${slot.place}`);
    top.line(js`const ${context.budget} = ${context.frame}.budget`);
    const block = slot?.open(top) ?? top;
    block.line(js`${context.budget}.spend(${stepsFor(bodiesOf(routine))})`);
    const finish = (at: Block, value: Code): Block => at.return(slot?.store(value) ?? value);

    if (routine.shape !== 'value') {
      const { add, result, found } = collector(routine.shape, bodiesOf(routine), block, context);
      const parts = inParts(routine.definitions);
      const state = [new Identifier('frame'), new Identifier('budget'), found, ...parameters];
      for (const definitions of parts) {
        const part = parts.length > 1 ? context.name(routine.name) : undefined;
        const body = part ? parent.function(part, state) : block;
        for (const clauses of definitions) this.definition(clauses, body, add);
        if (!part) continue;
        body.return(found);
        block.assign(found, call(part, ...state));
      }
      finish(block, result);
      return;
    }
    const finishAtOnce: Sink = (at, [value = js`true`]) => finish(at, value);
    if (hasOneValue(routine)) {
      for (const body of routine.definitions.flat()) this.clause(body, block, finishAtOnce);
    } else {
      const result = this.agreedValue(block);
      finish(block.if(js`${result} !== undefined`), result);
    }
    if (routine.fallback) this.clause(routine.fallback, block, finishAtOnce);
    finish(block, js`undefined`);
  }

  /** Runs every definition, and fails if two solutions differ. */
  private agreedValue(block: Block): Code {
    const { context, routine } = this;
    const result = block.let(context.name('result'));
    const agree = context.ref(agreementOf(routine));
    const add: Sink = (at, [value], span) => {
      const agreed = call(agree, result, value, context.budget, context.location(span));
      at.assign(result, js`${result} === undefined ? ${value} : ${agreed}`);
    };
    for (const clauses of routine.definitions) this.definition(clauses, block, add);
    return result;
  }

  /** A body and its `else` clauses. The first that holds is the last that runs. */
  private definition(clauses: readonly Body[], parent: Block, add: Sink): void {
    const [first] = clauses;
    const { shape } = this.routine;
    // OPA goes through every solution of a set, which shows where they are printed or traced.
    const ignoresRepeats = shape === 'value' || (shape !== 'array' && !this.context.shared.keepOrder);
    const stopsEarly = (body: Body): boolean =>
      hasOneSolution(body) || (ignoresRepeats && constantResult(body) !== undefined);
    if (first && clauses.length === 1 && (hasOneSolution(first) || !stopsEarly(first))) {
      return this.clause(first, parent, add);
    }
    const label = this.context.name('definition');
    const block = parent.labelled(label);
    for (const body of clauses) {
      const held = stopsEarly(body) ? undefined : block.let(this.context.name('held'), false);
      this.clause(body, block, (at, values, span) => {
        add(at, values, span);
        at.line(held ? js`${held} = true` : js`break ${label}`);
      });
      if (held) block.line(js`if (${held}) break ${label}`);
    }
  }

  private clause(body: Body, block: Block, sink: Sink): void {
    const end = body.at(-1);
    if (end) block.comment(formatLocation(end.span));
    const { context, routine } = this;
    this.bodies.body(body, block.open(js`try`), sink, {
      label: 'body',
      isOrdered: routine.shape === 'array',
    });
    const located = end && call(context.ref(leaving), js`error`, routine.name, context.location(end.span));
    block.chain(js`catch (error)`).line(js`throw ${located ?? js`error`}`);
  }
}

export function emitRoutine(routine: Routine, shared: ProgramContext): void {
  new RoutineEmitter(routine, shared).emit(shared.program.body);
}
