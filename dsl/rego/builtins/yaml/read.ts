// YAML as OPA and kubectl read it: version 1.1, and only what JSON can hold.
import type * as Yaml from 'js-yaml';
import type { Budget } from '../../../runtime/budget.js';
import { lazyPackage } from '../../../runtime/lazy.js';
import { resolvePlainScalar, resolveTaggedScalar } from '../../../runtime/yaml-scalars.js';
import { spendOnDigits } from '../../values/cost.js';
import { isPlainObject, ownKeys, put, type RegoObject, type Value } from '../../values/index.js';
import { BuiltinError, unsupported } from '../definition.js';
import { orFail } from '../operands.js';

const jsYaml = lazyPackage<typeof Yaml>('js-yaml');

const MAX_DEPTH = 500;
const DOCUMENT_MARKER = /^(?:---|\.\.\.)(?!\S)/gm;
const CONTENT = /^(?!%)[ \t]*[^\s#]/m;
const DEEP_INDENT = ' '.repeat(64);

/** The first document, or null if there is none. Throws `BuiltinError`. */
export function readYaml(text: string, budget: Budget): Value {
  const document = firstDocument(text, budget);
  const root = parse(document, budget);
  if (root === null) return null;
  dropSuppliedLineBreak(root, document);
  return toValue(root, new Map(), budget);
}

/** Where the text ends within a block scalar's line, js-yaml ends that line and Go does not. */
function dropSuppliedLineBreak(node: Yaml.Node | undefined, text: string): void {
  if (node?.kind === 'sequence') dropSuppliedLineBreak(node.items.at(-1), text);
  if (node?.kind === 'mapping') dropSuppliedLineBreak(node.items.at(-1)?.value, text);
  if (node?.kind !== 'scalar' || node.style < jsYaml().SCALAR_STYLE.LITERAL_BLOCK) return;
  const lastLine = text.slice(text.lastIndexOf('\n') + 1).trimStart();
  if (lastLine !== '' && node.value.endsWith(`${lastLine}\n`)) node.value = node.value.slice(0, -1);
}

/** Later documents are not looked at, so their errors do not count. */
function firstDocument(text: string, budget: Budget): string {
  budget.spend(50 + (text.length >> 2));
  const start = text.search(CONTENT);
  DOCUMENT_MARKER.lastIndex = start + 1;
  return start < 0 ? '' : text.slice(0, DOCUMENT_MARKER.exec(text)?.index);
}

/** Go lets a line within brackets or quotes have any indentation. It means nothing there, so it is added. */
function parse(text: string, budget: Budget): Yaml.Node | null {
  const { eventsToAst, FAILSAFE_SCHEMA, parseEvents, YAMLException } = jsYaml();
  for (let source = text; ;) {
    spendOnParsing(source, budget);
    try {
      const events = parseEvents(source, { maxDepth: MAX_DEPTH });
      return eventsToAst(events, { source, schema: FAILSAFE_SCHEMA })[0]?.contents ?? null;
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      if (/depth/i.test(error.reason)) throw unsupported(`YAML nested more than ${MAX_DEPTH} deep`);
      budget.spend(2000 + source.length);
      const at = error.mark?.position ?? source.length;
      const lineStart = source.lastIndexOf('\n', at - 1) + 1;
      const isRepairable = error.reason === 'deficient indentation' && at < source.length;
      if (!isRepairable) throw new BuiltinError(`invalid YAML: ${error.reason}`);
      source = source.slice(0, lineStart) + DEEP_INDENT + source.slice(lineStart);
    }
  }
}

function spendOnParsing(text: string, budget: Budget): void {
  budget.spend(800 + text.length);
  let marks = 0;
  for (const char of text) if (':,-[{\n\\'.includes(char)) marks++;
  budget.spend(20 * marks);
}

/** An alias shares its anchor's value, so a document that repeats one is no larger than its text. */
function toValue(node: Yaml.Node, anchors: Map<string, Value>, budget: Budget): Value {
  if (node.kind === 'alias') return orFail(anchors.get(node.anchor), 'invalid YAML: an alias has no anchor');
  if (node.anchor !== undefined) anchors.delete(node.anchor);
  let value: Value;
  if (node.kind === 'scalar') value = toScalar(node, budget);
  else if (node.kind === 'sequence') value = node.items.map((item) => toValue(item, anchors, budget));
  else value = toObject(node, anchors, budget);
  if (node.anchor !== undefined) anchors.set(node.anchor, value);
  return value;
}

function toScalar(node: Yaml.ScalarNode, budget: Budget): Value {
  if (!node.tagged && !isPlain(node)) return node.value;
  if (/^[-+]?\d/.test(node.value)) spendOnDigits(/^[-+\w]*/.exec(node.value)?.[0].length ?? 0, budget);
  const value = node.tagged ? resolveTaggedScalar(node.tag, node.value) : resolvePlainScalar(node.value);
  if (typeof value === 'number' && !Number.isFinite(value)) throw new BuiltinError('JSON has no such number');
  return orFail(value, 'invalid YAML: a value does not fit its tag');
}

/** Each entry overrides those before it, `<<` included. Within the list of a `<<`, the first mapping wins. */
function toObject(node: Yaml.MappingNode, anchors: Map<string, Value>, budget: Budget): RegoObject {
  const object = {};
  for (const entry of node.items) {
    const key = toValue(entry.key, anchors, budget);
    const value = toValue(entry.value, anchors, budget);
    if (typeof key === 'object') throw new BuiltinError('a key must be text, a number or a boolean');
    if (key !== '<<' || !isPlain(entry.key)) {
      put(object, String(key), value, budget);
      continue;
    }
    for (const source of Array.isArray(value) ? value.toReversed() : [value]) {
      if (!isPlainObject(source)) throw new BuiltinError('invalid YAML: `<<` merges only mappings');
      for (const name of ownKeys(source, budget)) put(object, name, source[name] as Value, budget);
    }
  }
  return object;
}

function isPlain(node: Yaml.Node): boolean {
  return node.kind === 'scalar' && node.style === jsYaml().SCALAR_STYLE.PLAIN;
}
