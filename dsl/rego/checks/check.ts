import { EFFORT, Effort } from '../effort.js';
import type { Body, Module, RegoVersion, Span } from '../syntax/ast.js';
import type { Value } from '../values/index.js';
import { Callees } from './callees.js';
import { Flattener } from './flatten.js';
import { Library, type LibraryOptions } from './library.js';
import { Metadata } from './metadata.js';
import { type Globals, globalsOf, Names, ROOTS } from './names.js';
import { allSteps, type Clause, type Definition, type Step, type Variable } from './normal-form.js';
import { Problems } from './problems.js';
import { checkRecursion } from './recursion.js';
import { buildRuleTree, type PlacedRule, type RuleNode } from './rule-tree.js';
import { orderBody } from './safety.js';

export interface Query {
  readonly body: Body;
  readonly version: RegoVersion;
  readonly span: Span;
}

/** Modules, and perhaps a query, that are known to be sound: resolved, flattened, and in a safe order. */
export interface CheckedProgram {
  readonly tree: RuleNode;
  /** For each node with rules, one definition per rule, in the same order. */
  readonly definitions: ReadonlyMap<RuleNode, readonly Definition[]>;
  /** Its head is its variables. */
  readonly query: (Omit<Clause, 'head'> & { readonly head: readonly Variable[] }) | undefined;
  /** Every step of every clause. */
  readonly steps: readonly Step[];
  /** The names of the functions that some `with` replaces. */
  readonly mocked: ReadonlySet<string>;
  /** What is left for the later stages. */
  readonly effort: Effort;
}

class Checker {
  readonly problems = new Problems();
  readonly effort = new Effort();
  readonly tree: RuleNode;
  readonly library: Library;
  private readonly metadata: Metadata;
  private readonly globals: ReadonlyMap<Module, Globals>;

  constructor(modules: readonly Module[], options: LibraryOptions) {
    this.library = new Library(options);
    this.metadata = new Metadata(modules, this.problems, this.effort);
    this.tree = buildRuleTree(modules, this.problems);
    this.globals = new Map(modules.map((module) => [module, globalsOf(module, this.tree, this.problems)]));
  }

  definition(placed: PlacedRule): Definition {
    const { rule, module } = placed;
    const clauses = rule.branches.map((branch) => {
      const { flattener } = this.surroundings(this.globals.get(module) ?? ROOTS, module.version, placed);
      const clause = flattener.clause(placed, branch);
      this.effort.spend(EFFORT.clause + EFFORT.step * allSteps(clause.body).length, clause.span);
      return clause;
    });
    return { isDefault: rule.isDefault, contains: rule.contains, clauses };
  }

  query({ body, version, span }: Query): CheckedProgram['query'] {
    const { flattener, names } = this.surroundings(ROOTS, version);
    const units = flattener.expressions(body);
    return { parameters: [], body: units, head: names.outermost(), span };
  }

  inOrder<Checked extends Clause>(clause: Checked): Checked {
    return {
      ...clause,
      body: orderBody(clause.body, clause.parameters, clause.head, this.problems, this.effort),
    };
  }

  private surroundings(
    globals: Globals,
    version: RegoVersion,
    rule?: PlacedRule,
  ): { flattener: Flattener; names: Names } {
    const { tree, library, metadata, problems } = this;
    const reflections = new Map<string, () => Value>([
      ['rego.metadata.rule', () => (rule ? metadata.rule(rule) : {})],
      ['rego.metadata.chain', () => (rule ? metadata.chain(rule) : [])],
    ]);
    const names = new Names(globals, version, problems);
    const callees = new Callees({ tree, globals, version, reflections }, library, problems);
    return { flattener: new Flattener({ tree, names, callees, problems }), names };
  }
}

export function clausesOf({ definitions, query }: Pick<CheckedProgram, 'definitions' | 'query'>): Clause[] {
  return [...[...definitions.values()].flat().flatMap(({ clauses }) => clauses), ...(query ? [query] : [])];
}

/** Throws `CompileError`. A stage runs only if those before it found nothing, to spare knock-on errors. */
export function check(
  modules: readonly Module[],
  written: Query | undefined,
  options: LibraryOptions,
): CheckedProgram {
  const checker = new Checker(modules, options);
  const { tree, library, problems, effort } = checker;
  problems.throwIfAny();

  const nodes = tree.descendants().filter((node) => node.rules.length > 0);
  const flat = nodes.map((node) => [node, node.rules.map((rule) => checker.definition(rule))] as const);
  const flatQuery = written && checker.query(written);
  library.reportRefusals(problems);
  problems.throwIfAny();

  const inOrder = (definition: Definition): Definition => ({
    ...definition,
    clauses: definition.clauses.map((clause) => checker.inOrder(clause)),
  });
  const definitions = new Map(flat.map(([node, rules]) => [node, rules.map(inOrder)]));
  const query = flatQuery && checker.inOrder(flatQuery);
  checkRecursion(tree, definitions, problems, effort);
  problems.throwIfAny();

  const steps = clausesOf({ definitions, query }).flatMap(({ body }) => allSteps(body));
  return { tree, definitions, query, steps, mocked: library.mocked, effort };
}
