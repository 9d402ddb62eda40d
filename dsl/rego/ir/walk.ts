// Ways to look through the intermediate form.
import {
  type Body,
  type Local,
  type Operand,
  type Operation,
  type Routine,
  type Statement,
  Variance,
} from './ir.js';

export function operationOf(statement: Statement): Operation | undefined {
  return 'operation' in statement ? statement.operation : undefined;
}

/** Whether it only reports to a tracer or a printer. It counts for nothing, so that a traced run gets as far as a plain one. */
export function isTracing(statement: Statement): boolean {
  const operation = operationOf(statement);
  return operation?.kind === 'helper' && operation.variance === Variance.always;
}

export function innerBody(statement: Statement): Body | undefined {
  if ('body' in statement) return statement.body;
  const operation = operationOf(statement);
  return operation?.kind === 'collect' ? operation.body : undefined;
}

/** What a statement reads itself, leaving out its inner body. */
export function operandsOf(statement: Statement): readonly Operand[] {
  if ('operation' in statement) return statement.operation.args;
  if ('collection' in statement) return [statement.collection];
  if (statement.kind === 'watch') return [statement.trace];
  return statement.kind === 'yield' ? statement.values : [];
}

export function definedBy(statement: Statement): readonly Local[] {
  if (statement.kind === 'let') return [statement.target];
  return 'collection' in statement ? [statement.key, statement.value] : [];
}

export function bodiesOf({ definitions, fallback }: Routine): Body[] {
  const bodies: Body[] = [];
  for (const clauses of definitions) for (const body of clauses) bodies.push(body);
  if (fallback) bodies.push(fallback);
  return bodies;
}

/** The statements of bodies and of all the bodies inside them, in order. */
export function statementsIn(bodies: readonly Body[], into: Statement[] = []): Statement[] {
  for (const body of bodies) {
    for (const statement of body) {
      into.push(statement);
      const inner = innerBody(statement);
      if (inner) statementsIn([inner], into);
    }
  }
  return into;
}

/** The bodies of a routine, and all the bodies inside them. */
export function allBodies(routine: Routine): Body[] {
  const bodies = bodiesOf(routine);
  for (const body of bodies) {
    for (const statement of body) {
      const inner = innerBody(statement);
      if (inner) bodies.push(inner);
    }
  }
  return bodies;
}

/** The locals that statements read but do not define. */
export function freeLocals(body: Body): Set<Local> {
  const statements = statementsIn([body]);
  const free = new Set<Local>();
  for (const statement of statements) {
    for (const operand of operandsOf(statement)) if (operand.kind === 'local') free.add(operand);
  }
  for (const statement of statements) for (const defined of definedBy(statement)) free.delete(defined);
  return free;
}

export function countUses(routine: Routine): Map<Operand, number> {
  const uses = new Map<Operand, number>();
  for (const statement of statementsIn(bodiesOf(routine))) {
    for (const operand of operandsOf(statement)) uses.set(operand, (uses.get(operand) ?? 0) + 1);
  }
  return uses;
}

/** The routines that a statement calls or hands over, leaving out its inner body. */
export function routinesOf(statement: Statement): Routine[] {
  const operation = operationOf(statement);
  if (operation === undefined) return [];
  const routines = operation.kind === 'call' ? [operation.routine] : [];
  for (const operand of operation.args) if (operand.kind === 'routine') routines.push(operand.routine);
  return routines;
}

/** The entries and all that they use, each after those that it uses. */
export function reachableFrom(entries: readonly Routine[]): Routine[] {
  const ordered = new Set<Routine>();
  const visit = (routine: Routine): void => {
    if (ordered.has(routine)) return;
    for (const statement of statementsIn(bodiesOf(routine))) routinesOf(statement).forEach(visit);
    ordered.add(routine);
  };
  entries.forEach(visit);
  return [...ordered];
}
