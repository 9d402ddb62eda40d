// Checks a template's expressions, each with the names that it may use.
import type { Diagnostic, SourceText } from '../../diagnostics.js';
import { analyze } from '../check/analyze.js';
import { Effort, type Environment } from '../check/environment.js';
import type { Expression, Input, Variable } from '../check/tree.js';
import { DYN, type Type, typeOf } from '../check/types.js';
import { inventoryFunctions, providerFunctions } from '../library/cluster.js';
import { extendLibrary, KUBERNETES_HINTS, libraryFor } from '../library/index.js';
import { ANY_OBJECT, CONSTRAINT, PARAMETERS, PUBLIC_INPUTS } from './inputs.js';
import type { NamedSource } from './source.js';

export interface Reach {
  /** False refuses `inventory.list` and `inventory.get`. */
  readonly referentialRules?: boolean;
  /** False refuses `externalData`. */
  readonly externalData?: boolean;
}

const HINTS = new Map([
  ...KUBERNETES_HINTS,
  ['params', "a constraint's parameters are in 'variables.params'"],
  ['input', "that is Rego's name; use 'object', 'request' or 'variables.params'"],
  ['variables', "it is read one variable at a time, as 'variables.NAME'"],
  ['inventory.list', 'referential rules are switched off'],
  ['inventory.get', 'referential rules are switched off'],
  ['externalData', 'external data is switched off'],
]);

function byName(inputs: readonly Input[]): Map<string, Input> {
  return new Map(inputs.map((input) => [input.name, input]));
}

/** Kubernetes forgets the types of variables that a schema could not describe. */
function asDeclared(type: Type): Type {
  if (type.name === 'list' || type.name === 'map')
    return typeOf(type.name, ...type.parameters.map(asDeclared));
  return ['bool', 'int', 'uint', 'double', 'string', 'bytes', 'duration', 'timestamp'].includes(type.name)
    ? type
    : DYN;
}

export class TemplateAnalysis {
  readonly problems: Diagnostic[] = [];
  /** The template's own, in order. */
  readonly variables: Variable[] = [];
  private readonly visible = new Map<string, Variable | Input>([
    ['params', PARAMETERS],
    ['anyObject', ANY_OBJECT],
  ]);
  private readonly environment: Environment;

  constructor(definitions: readonly NamedSource[], { referentialRules = true, externalData = true }: Reach) {
    const library = extendLibrary(libraryFor('kubernetes'), [
      ...(referentialRules ? inventoryFunctions() : []),
      ...(externalData ? providerFunctions() : []),
    ]);
    this.environment = {
      library,
      inputs: byName(PUBLIC_INPUTS),
      variables: this.visible,
      hints: HINTS,
      checked: true,
      effort: new Effort(),
    };
    const withConstraint = { ...this.environment, inputs: byName([...PUBLIC_INPUTS, CONSTRAINT]) };
    for (const { name, expression } of definitions) {
      const { tree, type } = analyze(expression, withConstraint, DYN, this.problems);
      const variable = { name, type: asDeclared(type), definition: tree };
      this.variables.push(variable);
      this.visible.set(name, variable);
    }
  }

  check(source: SourceText, expected: Type): Expression {
    return analyze(source, this.environment, expected, this.problems).tree;
  }
}
