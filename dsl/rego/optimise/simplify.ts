// Small rewrites within one routine.
import { fixedKey } from '../checks/normal-form.js';
import type { Body, Operand, Operation, Routine, Statement } from '../ir/ir.js';
import {
  allBodies,
  bodiesOf,
  countUses,
  freeLocals,
  innerBody,
  operandsOf,
  statementsIn,
} from '../ir/walk.js';

function isBuiltin(operation: Operation, name: string): boolean {
  return operation.kind === 'builtin' && operation.builtin.name === name && operation.mock === undefined;
}

function definitionsIn(routine: Routine): Map<Operand | undefined, Operation> {
  const lets = statementsIn(bodiesOf(routine)).filter((statement) => statement.kind === 'let');
  return new Map(lets.map(({ target, operation }) => [target, operation]));
}

function replaceAll(body: Body, statements: readonly Statement[]): void {
  body.length = 0;
  for (const statement of statements) body.push(statement);
}

/** A template's input always has both its fields, so `object.get(input, "parameters", {})` is `input.parameters`. */
export function splitInput(routine: Routine): void {
  const definitions = definitionsIn(routine);
  const isInput = (operand: Operand | undefined): boolean => {
    const operation = definitions.get(operand);
    return operation?.kind === 'root' && operation.root === 'input';
  };
  if (![...definitions.keys()].some(isInput)) return;
  const split = (statement: Statement): Statement => {
    if (statement.kind !== 'let') return statement;
    const { operation } = statement;
    const [object, key] = isBuiltin(operation, 'object.get')
      ? operation.args.slice(1)
      : operation.kind === 'get'
        ? operation.args
        : [];
    const root = key?.kind === 'constant' && isInput(object) ? fixedKey(key) : undefined;
    if (root !== 'review' && root !== 'parameters') return statement;
    statement.target.name = root;
    return { ...statement, operation: { kind: 'root', root, args: [routine.frame] } };
  };
  for (const body of allBodies(routine)) replaceAll(body, body.map(split));
  const uses = countUses(routine);
  const isUnused = (statement: Statement): boolean =>
    statement.kind === 'let' && isInput(statement.target) && !uses.has(statement.target);
  for (const body of allBodies(routine))
    replaceAll(
      body,
      body.filter((statement) => !isUnused(statement)),
    );
}

/** Moves the building of a result, such as its message, behind the last condition. Building cannot fail. */
export function delayResults(routine: Routine): void {
  const definitions = definitionsIn(routine);
  const isArray = (operand: Operand | undefined): boolean => {
    const operation = definitions.get(operand);
    if (operation) return operation.kind === 'make' && operation.into === 'array';
    return operand?.kind === 'constant' && Array.isArray(operand.value);
  };
  const builds = (operation: Operation): boolean => {
    const [, format, values] = operation.args;
    const isFormat = format?.kind === 'constant' && typeof format.value === 'string';
    return operation.kind === 'make' || (isBuiltin(operation, 'sprintf') && isFormat && isArray(values));
  };
  for (const body of allBodies(routine)) {
    if (body.at(-1)?.kind !== 'yield') continue;
    const needed = new Set<Operand>();
    const conditions: Statement[] = [];
    const results: Statement[] = [];
    for (const statement of body.toReversed()) {
      const isResult =
        statement.kind === 'let' && !needed.has(statement.target) && builds(statement.operation);
      if (isResult || statement.kind === 'yield') {
        results.push(statement);
      } else {
        conditions.push(statement);
        for (const operand of innerBody(statement) ? freeLocals([statement]) : operandsOf(statement))
          needed.add(operand);
      }
    }
    replaceAll(body, [...results, ...conditions].reverse());
  }
}

/** Tests an operation where it is computed, if nothing else uses its result. */
export function fuseChecks(routine: Routine): void {
  const uses = countUses(routine);
  for (const body of allBodies(routine)) {
    const fused: Statement[] = [];
    for (const statement of body) {
      const before = fused.at(-1);
      const tested =
        statement.kind === 'check' && statement.operation.kind === 'value' && statement.operation.args[0];
      if (
        before?.kind === 'let' &&
        before.target === tested &&
        uses.get(tested) === 1 &&
        before.keep === undefined
      ) {
        fused[fused.length - 1] = { kind: 'check', operation: before.operation, span: before.span };
      } else {
        fused.push(statement);
      }
    }
    replaceAll(body, fused);
  }
}
