// Random templates, with inputs to match. They are safe, free of conflicts, and nearly always accepted by OPA's type
// checker, so that every way to run one must give the same violations.
import fc from 'fast-check';
import type { Json, JsonObject } from '../runtime/json.js';

export interface Sample {
  readonly rego: string;
  readonly parameters: JsonObject;
  /** One after another, under one binding. */
  readonly reviews: readonly JsonObject[];
  readonly inventory: readonly (JsonObject & { apiVersion: string; kind: string })[];
}

const KEYS = ['a', 'b', 'xs', 'length', '__proto__'];
const SCALARS: readonly Json[] = [0, 1, 2, 'a', 'b', 'ab', true, false, null];
const HELPERS = 4;

class Writer {
  private variables = 0;
  /** The helpers that are defined so far, and so can be used without recursion. */
  private readonly functions: string[] = [];
  private readonly documents: string[] = [];
  private readonly records: string[] = [];

  constructor(
    private readonly choices: Iterator<number, undefined>,
    private readonly allowsWith: boolean,
  ) {}

  pick<Item>(items: readonly Item[]): Item {
    return items[(this.choices.next().value ?? 0) % items.length] as Item;
  }

  private oneOf(...writers: (() => string)[]): string {
    return this.pick(writers)();
  }

  private repeat<Item>(counts: readonly number[], make: () => Item): Item[] {
    return Array.from({ length: this.pick(counts) }, make);
  }

  json(depth: number): Json {
    const kind = depth === 0 ? 'scalar' : this.pick(['scalar', 'array', 'object']);
    if (kind === 'scalar') return this.pick(SCALARS);
    return kind === 'array' ? this.repeat([0, 1, 2, 3], () => this.json(depth - 1)) : this.object(depth - 1);
  }

  object(depth: number): JsonObject {
    const extra = this.repeat([0, 1, 2], () => [this.pick(KEYS), this.json(depth)] as const);
    const xs = this.repeat([1, 2, 3], () => this.json(Math.min(depth, 1)));
    return Object.fromEntries([['a', this.pick(SCALARS)], ['xs', xs], ...extra]);
  }

  private variable(): string {
    return `v${this.variables++}`;
  }

  private key(): string {
    return JSON.stringify(this.pick([...KEYS, 'a', 'a', 'a', 'xs', 'xs']));
  }

  /** Hides a term's type from OPA's checker. */
  private untyped(term: string): string {
    return `object.get({"v": ${term}}, "v", null)`;
  }

  private root(scope: readonly string[]): string {
    return this.pick(['input.review.spec', 'input.parameters', ...scope, ...scope.slice(-2)]);
  }

  private collection(scope: readonly string[]): string {
    return this.oneOf(
      () => `${this.root(scope)}.xs`,
      () => `${this.root([])}.xs`,
      () => this.root(scope),
      () => this.pick([...this.documents, 'input.review.spec']),
    );
  }

  private reference(scope: readonly string[]): string {
    return this.oneOf(
      () => this.root(scope),
      () => `${this.root(scope)}[${this.key()}]`,
      () => `${this.root([])}.a`,
      () => `${this.collection(scope)}[${this.pick([...scope, 'input.parameters.a'])}]`,
    );
  }

  private term(scope: readonly string[], depth: number): string {
    if (depth <= 0) return this.reference(scope);
    const inner = (): string => this.term(scope, depth - 1);
    const built = this.oneOf(
      () => JSON.stringify(this.pick(SCALARS)),
      () =>
        this.pick([`[${inner()}, ${inner()}]`, `{${inner()}, 1}`, `{"a": ${inner()}}`, `{${inner()}: 1}`]),
      () => `count(${this.collection(scope)})`,
      () => `object.get(${inner()}, ${this.key()}, ${inner()})`,
      () => `(${inner()} ${this.pick(['==', '!=', '<', '+', 'in'])} ${inner()})`,
      () => `${this.pick([...this.functions, 'type_name'])}(${inner()})`,
      () => this.comprehension(scope, depth - 1),
      () => `$"<{${this.reference(scope)}}>"`,
    );
    return this.pick([this.untyped(built), this.untyped(built), this.reference(scope)]);
  }

  private comprehension(outer: readonly string[], depth: number): string {
    const [key, item] = [this.variable(), this.variable()];
    const start = `${item} := ${this.untyped(this.collection(outer))}[${key}]`;
    if (this.pick([true, false, false]))
      return `{${key}: ${item} | ${start}; ${this.condition([...outer, item], depth)}}`;
    const scope = [...outer, item];
    const body = [start, ...this.repeat([0, 1, 2], () => this.statement(scope, depth))].join('; ');
    const head = this.term(scope, 0);
    return this.pick([`[${head} | ${body}]`, `{${head} | ${body}}`]);
  }

  private condition(scope: readonly string[], depth: number): string {
    const term = (): string => this.term(scope, depth);
    const plain = this.oneOf(
      () => `${term()} ${this.pick(['==', '!=', '!=', '=', '<=', '>'])} ${term()}`,
      () => this.reference(scope),
      () => `${term()} in ${this.collection(scope)}`,
      () => `${this.pick([...this.functions, 'is_string', 'is_array'])}(${term()})`,
      () => `startswith(${term()}, ${this.pick(['"a"', term()])})`,
    );
    return this.pick([plain, `not ${plain}`]);
  }

  /** Adds the variables that it binds to `scope`. */
  private statement(scope: string[], depth: number): string {
    const name = this.variable();
    const binding = (text: string): string => (scope.push(name), text);
    const modifier = this.allowsWith ? ` with input.parameters.a as ${this.reference(scope)}` : '';
    return this.oneOf(
      () => this.condition(scope, depth),
      () => binding(`${name} := ${this.term(scope, depth + 1)}${this.pick(['', modifier])}`),
      () => binding(`${name} := ${this.untyped(this.collection(scope))}[_]`),
      () => binding(`some ${name} in ${this.collection(scope)}; ${name} != 2`),
      () => binding(`${name} != ${this.term(scope, 0)}; ${name} = ${this.root(scope)}.xs[_]`),
      () => binding(`[${name}, _] := ${this.root(scope)}.xs`),
      () =>
        `every ${name} in ${this.collection(scope)} { ${name} != 2; ${this.condition([...scope, name], 0)} }`,
      () =>
        this.records.length > 0
          ? binding(`${this.pick(this.records)}[{"key": ${this.key()}, "value": ${name}}]`)
          : 'true',
      () => this.join(scope, name),
    );
  }

  private join(scope: string[], other: string): string {
    const outer = [...scope];
    const namespace = this.pick(['_', '_', 'input.review.namespace']);
    const objects = this.pick([
      `namespace[${namespace}][_].Thing[_]`,
      `namespace[${namespace}].v1[_][_]`,
      'cluster.v1[_][_]',
    ]);
    const key = this.pick([
      `${other}.a`,
      `${other}.xs[_]`,
      `${this.pick([...this.functions, 'count'])}(${other}.xs)`,
      `${other}[input.parameters.a]`,
    ]);
    const probe = this.term(outer, 1);
    const condition = this.pick([
      `${key} == ${probe}`,
      `${probe} = ${key}`,
      `${key} in ${this.collection(outer)}`,
      `${this.collection(outer)}[${key}]`,
      `${probe} in ${other}.xs`,
    ]);
    scope.push(other);
    return `${other} := data.inventory.${objects}.spec; ${condition}`;
  }

  private body(scope: string[]): string {
    return `{\n  ${this.repeat([1, 1, 2, 3], () => this.statement(scope, 1)).join('\n  ')}\n}`;
  }

  private helper(name: string): string {
    const bodies = (head: (scope: string[]) => string, given: string[] = []): string =>
      this.repeat([1, 1, 2], () => {
        const scope = [...given];
        const body = this.body(scope);
        return `${head(scope)} if ${body}`;
      }).join('\n');
    const defining = (list: string[], text: string): string => (list.push(name), text);
    const choice = (scope: string[]): string =>
      `${this.term(scope, 2)} if { ${this.condition(scope, 1)} } else := ${this.term(scope, 1)}`;
    return this.oneOf(
      () =>
        defining(
          this.functions,
          `${bodies(() => `${name}0(x)`, ['x'])}\n${name}(x) := ${this.untyped(`${name}0(x)`)}`,
        ),
      () => defining(this.functions, `${name}(x) := ${choice(['x'])}`),
      () =>
        defining(
          this.documents,
          bodies((scope) => `${name} contains ${this.term(scope, 0)}`),
        ),
      () => defining(this.documents, `${name} := ${choice([])}`),
      () =>
        defining(
          this.documents,
          `${name} contains ${this.pick(['x', '[x][0]', '[x]'])} if x := data.inventory.namespace[_][_][_][_].spec.xs[_]`,
        ),
      () => defining(this.documents, `${name}[k] := x if x := data.inventory.cluster[_][_].p.spec[k]`),
      () =>
        defining(
          this.documents,
          `${name}[k] := x if { some k, x in ${this.untyped(this.collection([]))}; ${this.condition(['x'], 1)} }`,
        ),
      () =>
        defining(
          this.records,
          `${name} contains {"key": k, "value": x} if { x := ${this.root([])}[k]; ${this.condition(['x'], 1)} }`,
        ),
    );
  }

  module(): string {
    const helpers = Array.from({ length: HELPERS }, (_, index) => this.helper(`h${index}x`));
    const violations = [0, 1, 2, 3].map((index) => {
      const scope: string[] = [];
      const body = this.body(scope);
      return `violation contains {"msg": sprintf("${index} %v", [[${scope.join(', ')}]])} if ${body}`;
    });
    return ['package sample', ...helpers, ...violations].join('\n\n');
  }
}

/** In Rego v1. */
export const samples: fc.Arbitrary<Sample> = fc
  .tuple(fc.noBias(fc.infiniteStream(fc.nat(1_000_000))), fc.constantFrom(false, false, false, true))
  .map(([choices, allowsWith]) => {
    const writer = new Writer(choices, allowsWith);
    const namespaces = ['one', 'two'];
    return {
      rego: writer.module(),
      parameters: writer.object(1),
      reviews: namespaces.map((namespace) => ({ namespace, spec: writer.object(2) })),
      inventory: ['p', 'q', 'r', 's', 't'].map((name) => ({
        apiVersion: writer.pick(['v1', 'v1', 'v2']),
        kind: writer.pick(['Thing', 'Thing', 'Other']),
        metadata: { name, ...writer.pick([{}, ...namespaces.map((namespace) => ({ namespace }))]) },
        spec: writer.object(1),
      })),
    };
  });
