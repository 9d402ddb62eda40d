// The operators and built-ins that policies spend their time in, written out for the common operands.
import { call, type Code, js, property } from '../../codegen/index.js';
import { isMember } from '../builtins/index.js';
import type { Operand } from '../ir/ir.js';
import { compare, equal, isPlainObject, RegoSet } from '../values/index.js';
import type { RoutineContext } from './context.js';

export interface Expression {
  readonly code: Code;
  /** It is never undefined. */
  readonly isTotal?: boolean;
  /** It is a boolean wherever it is defined. */
  readonly isBoolean?: boolean;
  /** A plainer way to write `!(code)`. */
  readonly negation?: Code;
}

/** Longer text is handled by the built-ins, which spend from the budget for it. */
const MAX_FREE_TEXT = 256;

export function textOfOperand(operand: Operand): string | undefined {
  const isText = operand.kind === 'constant' && typeof operand.value === 'string';
  return isText && operand.value.length <= MAX_FREE_TEXT ? operand.value : undefined;
}

/** The key, if reading it as a property finds nothing on any JSON value but an object that has it. */
export function directKey(operand: Operand): string | undefined {
  const key = textOfOperand(operand);
  if (key === undefined || /^\d/.test(key)) return undefined;
  return [[], '', 0, 0n, false].some((sample) => key in Object(sample)) ? undefined : key;
}

interface Call {
  readonly operands: readonly Operand[];
  readonly a: Code;
  readonly b: Code;
  /** The call of the built-in itself. */
  readonly general: () => Code;
  readonly context: RoutineContext;
}

type Inliner = (call: Call) => Expression | undefined;

const predicate = (code: Code): Expression => ({ code, isTotal: true, isBoolean: true });

/** Equal to another value only if identical to it. */
function isAtom(operand: Operand): boolean {
  const isWord =
    operand.kind === 'constant' && (operand.value === null || typeof operand.value === 'boolean');
  return isWord || textOfOperand(operand) !== undefined;
}

function equality(isWanted: boolean): Inliner {
  return ({ operands, a, b, context }) => {
    const deep = (): Code => call(context.ref(equal), a, b, context.budget);
    const [same, different] = operands.some(isAtom)
      ? [js`${a} === ${b}`, js`${a} !== ${b}`]
      : [deep(), js`!${deep()}`];
    return { ...predicate(isWanted ? same : different), negation: isWanted ? different : same };
  };
}

function ordering(operator: Code): Inliner {
  return ({ a, b, context }) =>
    predicate(js`${call(context.ref(compare), a, b, context.budget)} ${operator} 0`);
}

function affix(method: Code): Inliner {
  return ({ operands: [text, part], a, b, general }) => {
    if (text?.kind !== 'local' || part === undefined) return undefined;
    const isFixed = textOfOperand(part) !== undefined;
    const isShortText = isFixed ? js`` : js` && typeof ${b} === 'string' && ${b}.length <= ${MAX_FREE_TEXT}`;
    if (!isFixed && part.kind !== 'local') return undefined;
    return {
      code: js`typeof ${a} === 'string'${isShortText} ? ${a}.${method}(${b}) : ${general()}`,
      isBoolean: true,
    };
  };
}

const count: Inliner = ({ operands: [collection], a, general, context }) =>
  collection?.kind === 'local'
    ? {
        code: js`Array.isArray(${a}) ? ${a}.length : ${a} instanceof ${context.ref(RegoSet)} ? ${a}.size : ${general()}`,
      }
    : undefined;

const objectGet: Inliner = ({ operands: [object, key, fallback], a, general, context }) => {
  const name = key && directKey(key);
  if (name === undefined || object?.kind !== 'local' || fallback === undefined) return undefined;
  const found = property(a, name);
  const value = js`${found} === undefined ? ${context.operand(fallback)} : ${found}`;
  return { code: js`${context.ref(isPlainObject)}(${a}) ? (${value}) : ${general()}` };
};

const INLINERS = new Map<string, Inliner>([
  ['equal', equality(true)],
  ['neq', equality(false)],
  ['lt', ordering(js`<`)],
  ['lte', ordering(js`<=`)],
  ['gt', ordering(js`>`)],
  ['gte', ordering(js`>=`)],
  ['internal.member_2', ({ a, b, context }) => predicate(call(context.ref(isMember), a, b, context.budget))],
  ['is_string', ({ a }) => predicate(js`typeof ${a} === 'string'`)],
  ['is_array', ({ a }) => predicate(js`Array.isArray(${a})`)],
  ['startswith', affix(js`startsWith`)],
  ['endswith', affix(js`endsWith`)],
  ['count', count],
  ['object.get', objectGet],
]);

export function inlineBuiltin(
  name: string,
  operands: readonly Operand[],
  general: () => Code,
  context: RoutineContext,
): Expression | undefined {
  const [a = js`undefined`, b = a] = operands.map((operand) => context.operand(operand));
  return INLINERS.get(name)?.({ operands, a, b, general, context });
}
