// Selections and calls, in JavaScript, over operands that are already evaluated.
import { type Block, call, type Code, join, js, type Scope } from '../../codegen/index.js';
import { type Call, literalOf, type Select } from '../check/tree.js';
import { isTypeParameter, type Type } from '../check/types.js';
import type { Overload } from '../library/overload.js';
import { has, hasIndirectly, isDirectlyReadable, select, selectOptional } from '../runtime/access.js';
import { equal } from '../runtime/comparison.js';
import { Failure, isInt, isList, kindOf, mismatch, noOverload } from '../runtime/values.js';

/** For these, Kubernetes' error does not name the function. */
const TERSE = new Set(['contains', 'startsWith', 'endsWith', 'matches', 'find', 'findAll']);

/**
 * The read is written in place, so that V8 keeps a cache for each; the helper takes what it did not find. Policies
 * spell out the same path again and again, and it is read once.
 */
export function selection(
  { field, mode }: Pick<Select, 'field' | 'mode'>,
  operand: Code,
  block: Block,
  scope: Scope,
): Code {
  const named = (code: Code, hint = mode === 'has' ? `has_${field}` : field): Code =>
    block.share(code, () => scope.name(hint));
  if (mode === 'optional') return named(call(scope.ref(selectOptional), operand, field));
  if (!isDirectlyReadable(field))
    return named(call(scope.ref(mode === 'has' ? has : select), operand, field));
  const read = js`${operand}?.[${field}]`;
  if (mode === 'has')
    return named(
      js`${named(read, 'read')} !== undefined || ${call(scope.ref(hasIndirectly), operand, field)}`,
    );
  const whole = (found: Code): Code => js`${found} ?? ${call(scope.ref(select), operand, field)}`;
  return block.sharedAs(whole(read)) ?? named(whole(block.sharedAs(read) ?? read));
}

function fits(argument: Code, type: Type, scope: Scope): Code {
  if (type.name === 'dyn' || isTypeParameter(type))
    return js`!(${argument} instanceof ${scope.ref(Failure)})`;
  switch (type.name) {
    case 'string':
      return js`typeof ${argument} === "string"`;
    case 'int':
      return call(scope.ref(isInt), argument);
    case 'list':
      return call(scope.ref(isList), argument);
    default:
      return js`${scope.ref(kindOf)}(${argument}) === ${type.name}`;
  }
}

/** `undefined` where the arguments are sure to fit. */
function guardFor(overload: Overload, node: Call, args: readonly Code[], scope: Scope): Code | undefined {
  if (overload.dispatches) return undefined;
  const tests = overload.parameters.flatMap((type, position) => {
    const literal = literalOf(node.args[position]);
    const argument = args[position];
    return !argument || (literal !== undefined && kindOf(literal) === type.name)
      ? []
      : fits(argument, type, scope);
  });
  return tests.length === 0 ? undefined : join(tests, js` && `);
}

/** A string, a bool and null are equal to nothing but themselves. */
function identityTest(node: Call, args: readonly Code[], scope: Scope): Code | undefined {
  if (node.name !== '_==_' && node.name !== '_!=_') return undefined;
  const position = node.args.findIndex((argument) => {
    const value = literalOf(argument);
    return value === null || typeof value === 'boolean' || (typeof value === 'string' && value.length < 256);
  });
  // With the literal on the right, `==` may have to refuse a quantity or the like on its left.
  const mayRefuse = node.name === '_==_' && position === 1 && literalOf(node.args[1]) !== null;
  const [literal, other] = [args[position], args[1 - position]];
  if (!literal || !other) return undefined;
  const comparison = node.name === '_==_' ? js`${other} === ${literal}` : js`${other} !== ${literal}`;
  if (mayRefuse)
    return js`typeof ${other} === "object" ? ${scope.ref(equal)}(${other}, ${literal}, budget) : ${comparison}`;
  return js`${other} instanceof ${scope.ref(Failure)} ? ${other} : ${comparison}`;
}

export function invocation(node: Call, args: readonly Code[], scope: Scope): Code {
  // Kubernetes folds `x in []` away, and with it any failure of `x`.
  const [, haystack] = node.args;
  if (node.name === '@in' && haystack?.kind === 'list' && haystack.items.length === 0) return js`false`;
  const inline = identityTest(node, args, scope);
  if (inline) return inline;

  const choices: Code[] = [];
  for (const overload of node.overloads) {
    const extra = overload.readsContext ? js`frame.context` : js`budget`;
    const run = call(scope.ref(overload.run, overload.run.name || node.name), ...args, extra);
    const guard = guardFor(overload, node, args, scope);
    if (!guard) return join([...choices, run], js` : `);
    choices.push(js`${guard} ? ${run}`);
  }
  const failure = TERSE.has(node.name)
    ? js`${scope.ref(mismatch)}(${join(args)})`
    : js`${scope.ref(noOverload)}(${join([node.name, ...args])})`;
  return join([...choices, failure], js` : `);
}
