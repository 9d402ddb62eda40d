// `rego.metadata.rule()` and `rego.metadata.chain()`: the `# METADATA` comments around a rule, as constants.
import type * as Yaml from 'js-yaml';
import { lazyPackage } from '../../runtime/lazy.js';
import { isJsonObject, type Json, type JsonObject } from '../../runtime/json.js';
import { EFFORT, type Effort } from '../effort.js';
import { type Module, type Span, stringOf } from '../syntax/ast.js';
import type { Problems } from './problems.js';
import { type PlacedRule, startsWith } from './rule-tree.js';

const yaml = lazyPackage<typeof Yaml>('js-yaml');

const KEPT_AS_WRITTEN = ['title', 'description', 'organizations', 'custom', 'labels'];

/** The text of each METADATA block in the comments just above a line. */
function blocksAbove(lines: readonly string[], line: number): string[] {
  let start = line - 1;
  while (start > 0 && /^\s*(#|$)/.test(lines[start - 1] ?? '')) start--;
  const comments = `${lines.slice(start, line - 1).join('\n')}\n`;
  const blocks = comments.matchAll(/^#[ \t]*METADATA[ \t]*\n((?:#(?![ \t]*METADATA).*\n)*)/gm);
  return [...blocks].map(([, block = '']) => block.replace(/^#/gm, ''));
}

/** `Name <address>` is short for an object with both. */
function author(written: Json): Json {
  if (typeof written !== 'string') return written;
  const words = written.trim().split(/\s+/);
  const email = /^<(.+)>$/.exec(words.at(-1) ?? '')?.[1];
  const name = words.slice(0, email === undefined ? undefined : -1).join(' ');
  return { ...(name === '' ? {} : { name }), ...(email === undefined ? {} : { email }) };
}

function annotationsOf(written: JsonObject, defaultScope: string): JsonObject {
  const { scope, entrypoint, authors, related_resources: resources } = written;
  const annotations: JsonObject = {
    scope: scope ?? (entrypoint === true && defaultScope === 'rule' ? 'document' : defaultScope),
  };
  for (const key of KEPT_AS_WRITTEN) if (written[key]) annotations[key] = written[key];
  if (entrypoint === true) annotations.entrypoint = true;
  if (Array.isArray(authors)) annotations.authors = authors.map(author);
  if (Array.isArray(resources))
    annotations.related_resources = resources.map((ref) => (typeof ref === 'string' ? { ref } : ref));
  return annotations;
}

function pathOf({ module, rule }: Omit<PlacedRule, 'keys'>): string[] {
  return [...module.packagePath, rule.name, ...rule.path.flatMap((step) => stringOf(step) ?? [])];
}

/** Reads comments only when a policy asks for them, as OPA does. */
export class Metadata {
  private readonly found = new Map<Span, JsonObject[]>();
  private readonly lines = new Map<Span['source'], string[]>();

  constructor(
    private readonly modules: readonly Module[],
    private readonly problems: Problems,
    private readonly effort: Effort,
  ) {}

  rule({ rule }: PlacedRule): JsonObject {
    return this.at(rule.span, 'rule', 'rule')[0] ?? {};
  }

  /** From the rule outwards. */
  chain(placed: PlacedRule): JsonObject[] {
    const path = pathOf(placed);
    const { packagePath } = placed.module;
    const links = (at: readonly string[], all: JsonObject[]): JsonObject[] =>
      all.map((annotations) => ({ path: [...at], annotations }));
    for (const { rules } of this.modules)
      this.effort.spend(EFFORT.visit * 4 * (1 + rules.length), placed.rule.span);
    const siblings = this.modules.flatMap((module) =>
      module.rules.filter((rule) => pathOf({ module, rule }).join('\0') === path.join('\0')),
    );
    const enclosing = this.modules
      .filter((module) => startsWith(packagePath, module.packagePath))
      .sort((left, right) => right.packagePath.length - left.packagePath.length);
    const own = links(path, this.at(placed.rule.span, 'rule', 'rule'));
    return [
      ...(own.length > 0 ? own : [{ path }]),
      ...siblings.flatMap(({ span }) => links(path, this.at(span, 'rule', 'document'))),
      ...enclosing.flatMap((module) =>
        module.packagePath.length === packagePath.length
          ? links(packagePath, this.at(module.span, 'package', 'package'))
          : [],
      ),
      ...enclosing.flatMap((module) =>
        links(module.packagePath, this.at(module.span, 'package', 'subpackages')),
      ),
    ];
  }

  private at(span: Span, defaultScope: string, scope: string): JsonObject[] {
    const lines = this.lines.get(span.source) ?? span.source.text.split(/\r?\n/);
    this.lines.set(span.source, lines);
    const all =
      this.found.get(span) ??
      blocksAbove(lines, span.line).flatMap((block) => this.read(block, defaultScope, span));
    this.found.set(span, all);
    return all.filter((annotations) => annotations.scope === scope);
  }

  private read(block: string, defaultScope: string, span: Span): JsonObject[] {
    try {
      const written = yaml().load(block, { maxAliases: 0 });
      if (isJsonObject(written)) return [annotationsOf(written, defaultScope)];
      this.problems.invalidMetadata('it is not a mapping', span);
    } catch (error) {
      if (!(error instanceof yaml().YAMLException)) throw error;
      this.problems.invalidMetadata(error.reason, span);
    }
    return [];
  }
}
