import type { IToken } from 'chevrotain';
import { EOF } from '../../chevrotain.js';
import type { SourceLocation, SourceText } from '../../diagnostics.js';
import { EFFORT, Effort } from '../effort.js';
import type { Body, Branch, Import, Module, RegoVersion, Rule, Term } from './ast.js';
import { futureKeywordHint, syntaxError } from './errors.js';
import { ExpressionGrammar } from './expression-grammar.js';
import { opensBody } from './lookahead.js';
import * as build from './rules.js';
import { spanOf, tokenize } from './tokenize.js';
import * as T from './tokens.js';

class RegoParser extends ExpressionGrammar {
  private version: RegoVersion = 'v0';

  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse<Result>(source: SourceText, declared: RegoVersion, effort: Effort, production: () => Result): Result {
    const { tokens, version } = tokenize(source, declared);
    effort.spend(EFFORT.module + EFFORT.token * tokens.length, { source, line: 1, column: 1 });
    this.source = source;
    this.version = version;
    this.input = tokens;
    const result = production();
    const [error] = this.errors;
    this.input = [];
    if (error === undefined) return result;
    const line = tokens.filter((token) => token.startLine === error.token.startLine);
    const hint = version === 'v0' ? futureKeywordHint(line) : '';
    throw syntaxError(error.message + hint, this.locate(error.token, tokens.at(-1)));
  }

  private locate(token: IToken, last: IToken | undefined): SourceLocation {
    const shown = token.tokenType === EOF ? last : token;
    return shown ? spanOf(this.source, shown) : { source: this.source, line: 1, column: 1 };
  }

  readonly module = this.RULE('module', (): Module => {
    const first = this.CONSUME(T.Package);
    const reference = this.SUBRULE(this.reference);
    const span = this.since(first);
    const imports: Import[] = [];
    const rules: Rule[][] = [];
    this.MANY(() =>
      this.OR<unknown>([
        { ALT: () => imports.push(this.SUBRULE(this.import)) },
        { ALT: () => rules.push(this.SUBRULE(this.rule)) },
        { ALT: () => this.CONSUME(T.Semicolon) },
      ]),
    );
    return this.ACTION(() => {
      const packagePath = build.packagePath(reference);
      return { version: this.version, packagePath, imports, rules: rules.flat(), span };
    });
  });

  private readonly import = this.RULE('import', (): Import => {
    const first = this.CONSUME(T.Import);
    const reference = this.SUBRULE(this.reference);
    const alias = this.OPTION(() => {
      this.CONSUME(T.As);
      return this.CONSUME(T.Name).image;
    });
    return this.ACTION(() => build.importOf(reference, alias, this.since(first)));
  });

  private readonly rule = this.RULE('rule', (): Rule[] => {
    const start = this.peek();
    const isDefault = this.OPTION(() => this.CONSUME(T.Default)) !== undefined;
    const reference = this.SUBRULE(this.reference);
    const parameters = this.OPTION2(() => this.SUBRULE(this.arguments));
    const member = this.OPTION3(() => {
      this.CONSUME(T.Contains);
      return this.SUBRULE(this.pairOrTerm);
    });
    const first = this.SUBRULE(this.clause, { ARGS: [start] });
    const elses: build.Clause[] = [];
    this.MANY(() => elses.push(this.SUBRULE2(this.clause, { ARGS: [this.CONSUME(T.Else)] })));
    const alternatives: Branch[] = [];
    this.MANY2(() => {
      const brace = this.peek();
      alternatives.push({ value: undefined, body: this.SUBRULE(this.block), span: this.since(brace) });
    });
    return this.ACTION(() => {
      this.refuseFutureKeyword(reference, start);
      const written = { isDefault, reference, parameters, member, first, elses, alternatives };
      return build.rules(written, this.version);
    });
  });

  /** In v0, `p[x] if { … }` and `p contains x { … }` would otherwise read as several rules. */
  private refuseFutureKeyword(reference: Term, start: IToken): void {
    const onSameLine = [start, this.peek()].filter(
      (token) => token.startLine === reference.span.line && !('startsLine' in token && token.startsLine),
    );
    const hint = futureKeywordHint(onSameLine);
    if (hint !== '') throw syntaxError(`this is not a rule${hint}`, reference.span);
  }

  private readonly clause = this.RULE('clause', (start: IToken): build.Clause => {
    const value = this.OPTION(() => {
      this.CONSUME(T.Binder);
      return this.SUBRULE(this.pairOrTerm);
    });
    const body = this.OPTION2(() =>
      this.OR<build.RuleBody>([
        { ALT: () => ({ body: this.SUBRULE(this.block), hasIf: false }) },
        { ALT: () => ({ body: this.SUBRULE(this.condition), hasIf: true }) },
      ]),
    );
    return this.ACTION(() => ({ value, body, span: this.since(start) }));
  });

  private readonly condition = this.RULE('condition', (): Body => {
    this.CONSUME(T.If);
    return this.OR<Body>({
      ERR_MSG: 'a body or an expression',
      DEF: [
        { GATE: () => opensBody(this.peek()), ALT: () => this.SUBRULE(this.block) },
        { ALT: () => [this.SUBRULE(this.expression)] },
      ],
    });
  });
}

let shared: RegoParser | undefined;

/** Built at first use, since a process that compiles only CEL never needs it. */
function parser(): RegoParser {
  return (shared ??= new RegoParser());
}

/** The modules of one template share an `effort`. Throws `CompileError`. */
export function parseModule(source: SourceText, version: RegoVersion, effort = new Effort()): Module {
  return parser().parse(source, version, effort, () => parser().module());
}

/** Throws `CompileError`. */
export function parseQuery(source: SourceText, version: RegoVersion): Body {
  return parser().parse(source, version, new Effort(), () => parser().body());
}
