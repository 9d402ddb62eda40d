// The grammar of Go's text/template.
import type { Budget } from '../../../runtime/budget.js';
import { findText, trimEnd, trimStart } from '../../../runtime/text-search.js';
import { numberFromText, type Value } from '../../values/index.js';
import { BuiltinError, unsupported } from '../definition.js';

export type Operand =
  | { readonly kind: 'literal'; readonly value: Value }
  | { readonly kind: 'function'; readonly name: string }
  /** `base` is `.`, a variable such as `$item`, or a pipeline in brackets. */
  | { readonly kind: 'path'; readonly base: string | Pipeline; readonly fields: readonly string[] };

export interface Pipeline {
  readonly variables: readonly string[];
  /** Whether the variables are new (`:=`) rather than assigned (`=`). */
  readonly declares: boolean;
  readonly commands: readonly (readonly Operand[])[];
}

export interface Block {
  readonly kind: 'if' | 'with' | 'range';
  readonly pipeline: Pipeline;
  readonly body: readonly TemplateNode[];
  readonly otherwise: readonly TemplateNode[];
}

export type TemplateNode =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'action'; readonly pipeline: Pipeline }
  | { readonly kind: 'break' | 'continue' }
  | Block;

/** Literal text, or the tokens of one `{{ … }}`. */
type Piece = string | string[];

const SPACE = ' \t\r\n';
const FIELDS = String.raw`(?:\.[\p{L}_][\p{L}\d_]*)*`;
const TOKEN = new RegExp(
  String.raw`\s*?(?<close>(?:\s-)?\}\})|\s*(?<token>"(?:\\.|[^"\\\n])*"|\x60[^\x60]*\x60|'(?:\\.|[^'\\])+'|:=|[=|(,]|` +
    String.raw`[-+]?\.?\d[\w.]*|(?:\$[\p{L}\d_]*|\)|(?=\.[\p{L}_]))${FIELDS}|\.|[\p{L}_][\p{L}\d_]*)`,
  'uy',
);
const MAX_NESTING = 100;

export function parseTemplate(template: string, budget: Budget): TemplateNode[] {
  budget.spend(50 + (template.length >> 3));
  const pieces = splitTemplate(template, budget).reverse();
  const { nodes, ending } = parseList(pieces, 0);
  if (ending !== undefined) throw syntaxError(`unexpected {{${ending[0]}}}`);
  return nodes;
}

function syntaxError(problem: string): BuiltinError {
  return new BuiltinError(`template: ${problem}`);
}

function splitTemplate(template: string, budget: Budget): Piece[] {
  const pieces: Piece[] = [];
  for (let at = 0, trimsStart = false; ;) {
    const open = findText(template, '{{', at, budget);
    const trimsEnd = open >= 0 && /^-\s/.test(template.slice(open + 2, open + 4));
    const written = template.slice(at, open < 0 ? undefined : open);
    const text = trimsStart ? trimStart(written, SPACE, budget) : written;
    pieces.push(trimsEnd ? trimEnd(text, SPACE, budget) : text);
    if (open < 0) return pieces;

    at = open + (trimsEnd ? 4 : 2);
    const isComment = template.startsWith('/*', at);
    if (isComment) at = findText(template, '*/', at + 2, budget) + 2;
    const tokens: string[] = [];
    for (let close: string | undefined; close === undefined;) {
      TOKEN.lastIndex = at;
      const match = at > open + 1 ? TOKEN.exec(template) : null;
      if (match === null) throw syntaxError('an action is malformed or not closed');
      const { 0: matched, groups = {} } = match;
      budget.spend(120 + matched.length);
      at += matched.length;
      if (groups.token !== undefined) tokens.push(groups.token);
      close = groups.close;
      trimsStart = close?.includes('-') ?? false;
    }
    if (!isComment || tokens.length > 0) pieces.push(tokens);
  }
}

/** Takes pieces off the end of the (reversed) list, up to an `end` or an `else`, whose tokens it returns. */
function parseList(pieces: Piece[], depth: number): { nodes: TemplateNode[]; ending?: string[] } {
  const nodes: TemplateNode[] = [];
  for (let piece = pieces.pop(); piece !== undefined; piece = pieces.pop()) {
    if (typeof piece === 'string') nodes.push({ kind: 'text', text: piece });
    else if (piece[0] === 'end' || piece[0] === 'else') return { nodes, ending: piece };
    else nodes.push(parseAction(piece, pieces, depth));
  }
  return { nodes };
}

function parseAction(tokens: string[], pieces: Piece[], depth: number): TemplateNode {
  const [kind, ...rest] = tokens;
  if (kind === 'define' || kind === 'template' || kind === 'block')
    throw unsupported(`{{${kind}}} in a template`);
  if (kind === 'break' || kind === 'continue') return { kind };
  if (kind !== 'if' && kind !== 'with' && kind !== 'range')
    return { kind: 'action', pipeline: parseWhole(tokens) };

  const pipeline = parseWhole(rest);
  const { nodes: body, ending } = parseList(pieces, nested(depth));
  if (ending === undefined) throw syntaxError(`{{${kind}}} has no {{end}}`);
  if (ending[0] === 'end') return { kind, pipeline, body, otherwise: [] };
  if (ending.length > 1 && (ending[1] !== kind || kind === 'range'))
    throw syntaxError('unexpected word after else');
  if (ending.length > 1)
    return { kind, pipeline, body, otherwise: [parseAction(ending.slice(1), pieces, nested(depth))] };
  const otherwise = parseList(pieces, nested(depth));
  if (otherwise.ending?.[0] !== 'end') throw syntaxError('{{else}} has no {{end}}');
  return { kind, pipeline, body, otherwise: otherwise.nodes };
}

function nested(depth: number): number {
  if (depth >= MAX_NESTING) throw unsupported(`a template nested more than ${MAX_NESTING} deep`);
  return depth + 1;
}

function parseWhole(tokens: readonly string[]): Pipeline {
  const assignment = tokens.slice(0, 4).findIndex((token) => token === ':=' || token === '=');
  const variables = tokens.slice(0, Math.max(assignment, 0)).filter((token) => token !== ',');
  const rest = tokens.slice(assignment + 1).reverse();
  const commands = parseCommands(rest, 0);
  if (rest.length > 0 || !variables.every((name) => /^\$[^.]*$/.test(name)))
    throw syntaxError('an action is malformed');
  return { variables, declares: tokens[assignment] === ':=', commands };
}

/** Takes tokens off the end of the (reversed) list, up to a closing bracket. */
function parseCommands(tokens: string[], depth: number): Operand[][] {
  const commands: Operand[][] = [[]];
  while (tokens.length > 0 && !tokens.at(-1)?.startsWith(')')) {
    const token = tokens.pop() ?? '';
    if (token === '|') commands.push([]);
    else commands.at(-1)?.push(token === '(' ? parseBrackets(tokens, nested(depth)) : parseOperand(token));
  }
  if (commands.some((command) => command.length === 0)) throw syntaxError('missing value for command');
  return commands;
}

function parseBrackets(tokens: string[], depth: number): Operand {
  const base = { variables: [], declares: false, commands: parseCommands(tokens, depth) };
  const closing = tokens.pop();
  if (closing === undefined) throw syntaxError('unclosed left paren');
  return { kind: 'path', base, fields: closing.split('.').slice(1) };
}

const WORDS = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['nil', null],
]);

function parseOperand(token: string): Operand {
  if (/^(?:\$|\.(?!\d))/.test(token)) {
    const [base, ...fields] = token.split('.');
    return { kind: 'path', base: base || '.', fields: token === '.' ? [] : fields };
  }
  if (/^[:=,]/.test(token)) throw syntaxError(`unexpected "${token}"`);
  if (/^[\p{L}_]/u.test(token) && !WORDS.has(token)) return { kind: 'function', name: token };
  return { kind: 'literal', value: WORDS.has(token) ? (WORDS.get(token) as Value) : parseLiteral(token) };
}

function parseLiteral(token: string): Value {
  if (token.startsWith('`')) return token.slice(1, -1);
  if (/^-?(?:0|[1-9]\d{0,17})(?:\.\d{1,18})?$/.test(token)) return numberFromText(token);
  try {
    if (token.startsWith('"')) return JSON.parse(token) as string;
  } catch {
    // Reported below, with the other forms of literal that JSON lacks.
  }
  throw unsupported(`the literal ${token.slice(0, 40)} in a template`);
}
