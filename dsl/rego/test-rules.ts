// The `test_` rules of a set of modules, as `opa test` finds and runs them.
import type { SourceLocation, SourceText } from '../diagnostics.js';
import { check } from './checks/check.js';
import { type CodeOptions, Compilation, withinStack } from './compile.js';
import { type Environment, frameFor } from './query.js';
import type { Module, RegoVersion, Rule } from './syntax/ast.js';
import { parseModule } from './syntax/parser.js';
import { isObject, type Value, valuesOf } from './values/index.js';

export interface TestOptions extends CodeOptions {
  readonly modules: readonly SourceText[];
  /** Of all the modules, or of each. */
  readonly version: RegoVersion | ((module: SourceText) => RegoVersion);
}

export interface RegoTest {
  /** Such as `data.k8srequiredlabels.test_no_labels`. A name that is used again ends in `#01`, `#02`. */
  readonly name: string;
  readonly location: SourceLocation;
  /** Its name starts with `todo_`. */
  readonly isSkipped: boolean;
  /** Whether it passes. Throws `EvaluationError` or an `Interrupt`. */
  run(environment?: Environment): boolean;
}

export interface CompiledTests {
  readonly tests: readonly RegoTest[];
  /** Empty unless compiled with `trace`. */
  readonly tracePoints: readonly SourceLocation[];
}

const isTest = ({ name, parameters }: Rule): boolean =>
  /^(todo_)?test_/.test(name) && parameters.length === 0;

/** Rules of one name hold if any does, which would let a passing test hide a failing one. */
function separateTests(modules: readonly Module[]): Module[] {
  const counts = new Map<string, number>();
  return modules.map((module) => ({
    ...module,
    rules: module.rules.map((rule) => {
      if (!isTest(rule)) return rule;
      const key = JSON.stringify([module.packagePath, rule.name]);
      const count = counts.get(key) ?? 0;
      counts.set(key, count + 1);
      return count === 0 ? rule : { ...rule, name: `${rule.name}#${String(count).padStart(2, '0')}` };
    }),
  }));
}

function compile(options: TestOptions): CompiledTests {
  const { version } = options;
  const parsed = options.modules.map((source) =>
    parseModule(source, typeof version === 'string' ? version : version(source)),
  );
  const program = check(separateTests(parsed), undefined, { allowMocked: true });
  const compilation = new Compilation(program, options, false);
  const found = [...program.definitions.keys()].flatMap((node) => {
    const rule = node.rules[0]?.rule;
    return rule && isTest(rule) ? [{ node, rule }] : [];
  });
  const { executable } = compilation.generate(found.map(({ node }) => compilation.lowering.rule(node)));

  const tests = found.map(({ node, rule }, index): RegoTest => {
    const run = (environment: Environment = {}): boolean => {
      const frame = frameFor(executable, environment);
      // `test_cases[name] if …` is one test per key.
      const passes = (result: Value | undefined): boolean => {
        const cases = isObject(result) ? valuesOf(result, frame.budget) : [];
        return result === true || (cases.length > 0 && cases.every(passes));
      };
      return passes(executable.run(index, frame));
    };
    return { name: node.name, location: rule.span, isSkipped: rule.name.startsWith('todo_'), run };
  });
  return { tests, tracePoints: compilation.tracePoints() };
}

/** Throws `CompileError`. */
export function compileTests(options: TestOptions): CompiledTests {
  return withinStack(options.modules[0] ?? { name: 'rego', text: '' }, () => compile(options));
}
