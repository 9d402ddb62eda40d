import { CompileError, type Diagnostic, type SourceText } from '../../diagnostics.js';
import { parse } from '../syntax/parse.js';
import { checkTypes } from './checker.js';
import type { Environment } from './environment.js';
import { resolve } from './resolve.js';
import type { Expression } from './tree.js';
import { DYN, type Type } from './types.js';

export interface Analysis {
  readonly tree: Expression;
  readonly type: Type;
}

/** Takes one expression through the compiler's front. The result may be used only if no problem was added. */
export function analyze(
  source: SourceText,
  environment: Environment,
  expected: Type,
  problems: Diagnostic[],
): Analysis {
  try {
    const tree = resolve(parse(source), environment, problems);
    return {
      tree,
      type: environment.checked ? checkTypes(tree, expected, environment.effort.budget, problems) : DYN,
    };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    problems.push(...error.diagnostics);
    return { tree: { kind: 'literal', value: null, location: { source, line: 1, column: 1 } }, type: DYN };
  }
}
