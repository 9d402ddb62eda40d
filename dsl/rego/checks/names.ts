import type { Module, RegoVersion, Span, Term, TermOf } from '../syntax/ast.js';
import type { Variable } from './normal-form.js';
import type { Problems } from './problems.js';
import type { RuleNode } from './rule-tree.js';

/** `input`, `data`, or a name for a path below one of them. */
export interface Global {
  readonly kind: 'global';
  readonly root: 'input' | 'data';
  readonly path: readonly string[];
}

export type Globals = ReadonlyMap<string, Global>;

export const ROOTS: Globals = new Map(
  (['input', 'data'] as const).map((root) => [root, { kind: 'global', root, path: [] }]),
);

/** What a module's rules can name: the rules of its package, its imports, and the two roots. */
export function globalsOf(module: Module, tree: RuleNode, problems: Problems): Globals {
  const globals = new Map(ROOTS);
  const { packagePath, version } = module;
  for (const [name, node] of tree.find(packagePath)?.children ?? []) {
    if (typeof name !== 'string') continue;
    const isOwn = ({ module: other }: { module: Module }): boolean =>
      other.packagePath.length === packagePath.length;
    if (!node.descendants().some(({ rules }) => rules.some(isOwn))) continue;
    if (version === 'v1' && ROOTS.has(name))
      problems.shadowsRoot(name, node.rules[0]?.rule.span ?? module.span);
    globals.set(name, { kind: 'global', root: 'data', path: [...packagePath, name] });
  }
  const imported = new Set<string>();
  for (const {
    path: [root, ...path],
    alias,
    span,
  } of module.imports) {
    if (root !== 'data' && root !== 'input') continue;
    const name = alias ?? path.at(-1) ?? root;
    if (version === 'v1' && imported.has(name)) problems.duplicateImport(name, span);
    imported.add(name);
    globals.set(name, { kind: 'global', root, path });
  }
  return globals;
}

interface Scope {
  readonly declared: Map<string, Variable>;
  readonly used: Set<string>;
}

const newScope = (): Scope => ({ declared: new Map(), used: new Set() });

/** Resolves the names of one clause, in the order in which they are written. */
export class Names {
  private scope = newScope();
  private readonly enclosing: Scope[] = [];
  /** Variables that are used without a declaration. One name is one variable throughout the clause. */
  private readonly implicit = new Map<string, Variable>();

  constructor(
    readonly globals: Globals,
    private readonly version: RegoVersion,
    private readonly problems: Problems,
  ) {}

  /** The variables that a query reports. */
  outermost(): Variable[] {
    const used = [...this.scope.used].flatMap((name) => this.implicit.get(name) ?? []);
    return [...used, ...this.scope.declared.values()];
  }

  nested<Result>(inside: () => Result): Result {
    const outer = this.scope;
    this.enclosing.push(outer);
    this.scope = newScope();
    const result = inside();
    this.enclosing.pop();
    this.scope = outer;
    return result;
  }

  declared(name: string): Variable | undefined {
    return (
      this.scope.declared.get(name) ??
      this.enclosing.findLast(({ declared }) => declared.has(name))?.declared.get(name)
    );
  }

  resolve(name: string, span: Span): Variable | Global {
    const known = this.declared(name) ?? this.globals.get(name);
    if (known) return known;
    const variable = this.implicit.get(name) ?? { kind: 'variable', name, span };
    if (name === '_') return variable;
    this.implicit.set(name, variable);
    this.scope.used.add(name);
    return variable;
  }

  /** Declares the variables of patterns. One may occur several times in them. */
  declare(patterns: readonly Term[]): void {
    const names = new Map(
      patterns
        .flatMap(namesIn)
        .reverse()
        .map((term) => [term.name, term.span]),
    );
    for (const [name, span] of names) {
      if (name === '_') continue;
      if (this.scope.declared.has(name)) this.problems.redeclared(name, 'declared', span);
      else if (this.scope.used.has(name)) this.problems.redeclared(name, 'referenced', span);
      if (this.version === 'v1' && ROOTS.has(name)) this.problems.shadowsRoot(name, span);
      this.scope.declared.set(name, { kind: 'variable', name, span });
    }
  }
}

/** The names that matching a pattern binds. */
function namesIn(pattern: Term): TermOf<'name'>[] {
  if (pattern.kind === 'name') return [pattern];
  if (pattern.kind === 'array') return pattern.items.flatMap(namesIn);
  return pattern.kind === 'object' ? pattern.entries.flatMap(([, value]) => namesIn(value)) : [];
}

export function isAssignable(pattern: Term, isNested = false): boolean {
  if (pattern.kind === 'array') return pattern.items.every((item) => isAssignable(item, true));
  if (pattern.kind === 'object') return pattern.entries.every(([, value]) => isAssignable(value, true));
  return pattern.kind === 'name' || (isNested && (pattern.kind === 'scalar' || pattern.kind === 'number'));
}
