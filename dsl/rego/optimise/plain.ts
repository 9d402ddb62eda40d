// Finds the locals that are never a set, an object with keys other than strings, or a boxed number, at any depth.
// A field of such a value is read as a property, with no test.
import type { Operand, Operation, Routine, Statement } from '../ir/ir.js';
import { bodiesOf, statementsIn } from '../ir/walk.js';
import { findCandidates } from '../runtime/join.js';
import { narrowList } from '../runtime/search.js';
import { Boxed, isPlainObject, type Value } from '../values/index.js';

/** A local, the result of a routine, or `BOXED`. */
type Holder = Operand | Routine | typeof BOXED;

const BOXED = Symbol('boxed');

function isFlat(value: Value): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return isPlainObject(value) ? Object.keys(value).length === 0 : !(value instanceof Boxed);
}

/** The holders whose values, or parts of them, an operation can give. */
function sourcesOf(operation: Operation): readonly Holder[] {
  const [first = BOXED, second = BOXED, , fourth = BOXED] = operation.args;
  switch (operation.kind) {
    case 'root':
    case 'inventory':
      return [];
    case 'get':
      return [first];
    case 'call':
      return [operation.routine];
    case 'builtin':
      return operation.builtin.name === 'object.get' ? [second, fourth] : [BOXED];
    case 'helper':
      if (operation.run === narrowList) return [second];
      return operation.run === findCandidates ? [] : [BOXED];
    default:
      return [BOXED];
  }
}

/** Only for a template without `with`, whose input and data are JSON. */
export function findPlainLocals(routines: readonly Routine[]): Set<Operand> {
  const flows = new Map<Holder, Holder[]>();
  const locals = new Set<Operand>();
  const flow = (source: Holder, target: Holder): void => {
    const isConstant = typeof source === 'object' && 'kind' in source && source.kind === 'constant';
    if (isConstant && isFlat(source.value)) return;
    const from = isConstant ? BOXED : source;
    const targets = flows.get(from) ?? [];
    flows.set(from, targets);
    targets.push(target);
  };
  const visit = (statement: Statement): void => {
    if ('collection' in statement) {
      locals.add(statement.value);
      flow(statement.collection, statement.value);
    } else if (statement.kind === 'let') {
      locals.add(statement.target);
      for (const source of sourcesOf(statement.operation)) flow(source, statement.target);
    }
    if ('collection' in statement) flow(BOXED, statement.key);
    if (!('operation' in statement)) return;
    const { operation } = statement;
    if (operation.kind === 'call') {
      operation.routine.parameters.forEach((parameter, index) =>
        flow(operation.args[index + 1] ?? BOXED, parameter),
      );
    }
    for (const arg of operation.args) {
      if (arg.kind === 'routine') arg.routine.parameters.forEach((parameter) => flow(BOXED, parameter));
    }
  };

  for (const routine of routines) {
    const bodies = bodiesOf(routine);
    for (const parameter of routine.parameters) locals.add(parameter);
    statementsIn(bodies).forEach(visit);
    if (routine.shape !== 'value' && routine.shape !== 'bag') flow(BOXED, routine);
    for (const end of bodies.map((body) => body.at(-1))) {
      if (end?.kind === 'yield') end.values.forEach((value) => flow(value, routine));
    }
  }

  const reached = new Set<Holder>([BOXED]);
  for (const holder of reached) flows.get(holder)?.forEach((target) => reached.add(target));
  return new Set([...locals].filter((local) => !reached.has(local)));
}
