import type { IToken, ParserMethod } from 'chevrotain';
import { EmbeddedActionsParser } from '../../chevrotain.js';
import type { SourceText } from '../../diagnostics.js';
import type { Body, Expression, Modifier, Span, Statement, Term } from './ast.js';
import { parserMessages } from './errors.js';
import { opensComprehension } from './lookahead.js';
import * as build from './terms.js';
import { spanOf, type Token } from './tokenize.js';
import * as T from './tokens.js';

type Production<Result, Args extends unknown[] = []> = ParserMethod<Args, Result>;

/** An operator that ends the expression at hand, where it would otherwise continue it. */
type Stop = '|' | 'in';

/** Terms, expressions and bodies. One token decides each choice, with the help of `lookahead.ts`. */
export abstract class ExpressionGrammar extends EmbeddedActionsParser {
  protected source: SourceText = { name: '', text: '' };

  constructor() {
    super(T.VOCABULARY, { maxLookahead: 1, skipValidations: true, errorMessageProvider: parserMessages });
  }

  protected peek(): Token {
    return this.LA(1);
  }

  /** From `first` to the last token consumed. */
  protected since(first: IToken): Span {
    return spanOf(this.source, first, this.LA(0));
  }

  private readonly touches = (): boolean => this.peek().adjacent === true;

  readonly body: Production<Body> = this.RULE('body', () => {
    const expressions = [this.SUBRULE(this.expression)];
    this.MANY({
      GATE: () => this.peek().startsLine === true || this.peek().tokenType === T.Semicolon,
      DEF: () => {
        this.OPTION(() => this.CONSUME(T.Semicolon));
        expressions.push(this.SUBRULE2(this.expression));
      },
    });
    return expressions;
  });

  protected readonly block: Production<Body> = this.RULE('block', () => {
    this.CONSUME(T.LeftBrace);
    const body = this.SUBRULE(this.body);
    this.CONSUME(T.RightBrace);
    return body;
  });

  protected readonly expression: Production<Expression> = this.RULE('expression', () => {
    const first = this.peek();
    let negated = false;
    const statement = this.OR<Statement>({
      ERR_MSG: 'an expression',
      DEF: [
        { ALT: () => this.SUBRULE(this.some) },
        { ALT: () => this.SUBRULE(this.every) },
        { ALT: () => this.SUBRULE(this.negation) },
        {
          ALT: () => {
            negated = this.OPTION(() => this.CONSUME(T.Not)) !== undefined;
            return this.SUBRULE(this.equation);
          },
        },
      ],
    });
    const modifiers: Modifier[] = [];
    this.MANY(() => {
      this.CONSUME(T.With);
      const target = this.SUBRULE(this.operand);
      this.CONSUME(T.As);
      modifiers.push({ target, value: this.SUBRULE(this.term) });
    });
    return { statement, negated, modifiers, span: this.since(first) };
  });

  private readonly negation: Production<Statement> = this.RULE('negation', (): Statement => {
    const first = this.CONSUME(T.NotBody);
    const alone = (statement: Statement): Body => [
      { statement, negated: false, modifiers: [], span: this.since(first) },
    ];
    const body = this.OR<Body>([
      { GATE: () => this.peek().tokenType === T.LeftBrace, ALT: () => this.SUBRULE(this.block) },
      { ALT: () => alone(this.SUBRULE(this.equation)) },
    ]);
    return { kind: 'not', body };
  });

  private readonly equation: Production<Statement> = this.RULE('equation', (): Statement => {
    const left = this.SUBRULE(this.pairOrTerm);
    const equation = this.OPTION((): Statement => {
      const kind = this.CONSUME(T.Binder).tokenType === T.Assign ? 'assign' : 'unify';
      return { kind, left, right: this.SUBRULE2(this.pairOrTerm) };
    });
    return equation ?? { kind: 'term', term: left };
  });

  private readonly targets: Production<Term[]> = this.RULE('targets', () => {
    const terms: Term[] = [];
    this.AT_LEAST_ONE_SEP({
      SEP: T.Comma,
      ERR_MSG: 'a variable',
      DEF: () => terms.push(this.SUBRULE(this.operand)),
    });
    return terms;
  });

  private readonly some: Production<Statement> = this.RULE('some', () => {
    this.CONSUME(T.Some);
    const targets = this.SUBRULE(this.targets);
    const domain = this.OPTION(() => {
      this.CONSUME(T.In);
      return this.SUBRULE(this.term);
    });
    return this.ACTION((): Statement => {
      return domain ? { kind: 'some', ...build.iteration(targets, domain) } : build.declaration(targets);
    });
  });

  private readonly every: Production<Statement> = this.RULE('every', () => {
    this.CONSUME(T.Every);
    const targets = this.SUBRULE(this.targets);
    this.CONSUME(T.In);
    const domain = this.SUBRULE(this.term);
    const body = this.SUBRULE(this.block);
    return this.ACTION((): Statement => ({ kind: 'every', ...build.iteration(targets, domain), body }));
  });

  /** Where a comma separates nothing, it belongs to `key, value in collection`. */
  protected readonly pairOrTerm: Production<Term> = this.RULE('pairOrTerm', () => {
    const first = this.SUBRULE(this.term);
    const pair = this.OPTION(() => {
      this.CONSUME(T.Comma);
      const value = this.SUBRULE2(this.term, { ARGS: ['in'] });
      this.CONSUME(T.In);
      const domain = this.SUBRULE3(this.term, { ARGS: ['in'] });
      const member = this.ACTION(() => build.operator('internal.member_3', first, value, domain));
      return this.SUBRULE(this.operators, { ARGS: [member] });
    });
    return pair ?? first;
  });

  readonly term: Production<Term, [Stop?]> = this.RULE('term', (stop?: Stop) => {
    const first = this.SUBRULE(this.operand);
    return this.SUBRULE(this.operators, { ARGS: [first, stop] });
  });

  private readonly operators: Production<Term, [Term, (Stop | undefined)?]> = this.RULE(
    'operators',
    (first: Term, stop?: Stop) => {
      const rest: [IToken, Term][] = [];
      this.MANY({
        GATE: () => this.peek().image !== stop,
        DEF: () => rest.push([this.CONSUME(T.Infix), this.SUBRULE(this.operand)]),
      });
      return this.ACTION(() => build.infix(first, rest));
    },
  );

  protected readonly operand: Production<Term> = this.RULE('operand', () => {
    const first = this.peek();
    const sign = this.OPTION(() => this.CONSUME(T.Minus));
    let term = this.SUBRULE(this.primary);
    const start = sign ? (first.sibling ?? first) : first;
    this.MANY({
      GATE: this.touches,
      DEF: () =>
        this.OR([
          {
            ALT: () => {
              const key = this.SUBRULE(this.key);
              this.ACTION(() => (term = build.step(term, key, this.since(start))));
            },
          },
          {
            ALT: () => {
              const args = this.SUBRULE(this.arguments);
              this.ACTION(() => (term = build.call(term, args, this.since(start))));
            },
          },
        ]),
    });
    return this.ACTION(() => (sign ? build.negative(term, this.since(first)) : term));
  });

  /** A name and the steps that touch it, as in a package, an import or the head of a rule. */
  protected readonly reference: Production<Term> = this.RULE('reference', () => {
    const first = this.CONSUME(T.Name);
    let term: Term = { kind: 'name', name: first.image, span: this.since(first) };
    this.MANY({
      GATE: this.touches,
      DEF: () => {
        const key = this.SUBRULE(this.key);
        this.ACTION(() => (term = build.step(term, key, this.since(first))));
      },
    });
    return term;
  });

  private readonly key: Production<Term> = this.RULE('key', () =>
    this.OR<Term>([
      {
        ALT: () => {
          this.CONSUME(T.Dot);
          const name = this.CONSUME(T.Name);
          return { kind: 'scalar', value: name.image, span: this.since(name) };
        },
      },
      {
        ALT: () => {
          this.CONSUME(T.LeftBracket);
          const key = this.SUBRULE(this.pairOrTerm);
          this.CONSUME(T.RightBracket);
          return key;
        },
      },
    ]),
  );

  protected readonly arguments: Production<Term[]> = this.RULE('arguments', () => {
    this.CONSUME(T.LeftParen);
    const terms = this.SUBRULE(this.list);
    this.CONSUME(T.RightParen);
    return terms;
  });

  private readonly list: Production<Term[]> = this.RULE('list', () => {
    const terms: Term[] = [];
    this.commaSeparated(() => terms.push(this.SUBRULE(this.term)));
    return terms;
  });

  /** Any number of items, with an optional comma after the last. */
  private commaSeparated(item: () => void): void {
    let more = true;
    this.MANY({
      GATE: () => more,
      DEF: () => {
        item();
        more = this.OPTION9(() => this.CONSUME(T.Comma)) !== undefined;
      },
    });
  }

  private readonly primary: Production<Term> = this.RULE('primary', () => {
    const first = this.peek();
    const here = (): Span => this.since(first);
    return this.OR<Term>({
      ERR_MSG: 'a term',
      DEF: [
        { ALT: () => ({ kind: 'name', name: this.CONSUME(T.Name).image, span: here() }) },
        { ALT: () => this.leaf(this.CONSUME(T.Constant), build.constant) },
        { ALT: () => this.leaf(this.CONSUME(T.NumberLiteral), ({ image }, at) => build.number(image, at)) },
        { GATE: () => opensComprehension(first), ALT: () => this.SUBRULE(this.comprehension) },
        { ALT: () => this.SUBRULE(this.array) },
        { ALT: () => this.SUBRULE(this.setOrObject) },
        { ALT: () => this.SUBRULE(this.template) },
        {
          ALT: () => {
            this.CONSUME(T.LeftParen);
            const inner = this.SUBRULE(this.pairOrTerm);
            this.CONSUME(T.RightParen);
            return inner;
          },
        },
      ],
    });
  });

  private leaf<Result>(token: IToken, make: (token: IToken, span: Span) => Result): Result {
    return this.ACTION(() => make(token, this.since(token)));
  }

  private readonly array: Production<Term> = this.RULE('array', (): Term => {
    const first = this.CONSUME(T.LeftBracket);
    this.OPTION(() => this.CONSUME(T.Comma));
    const items = this.SUBRULE(this.list);
    this.CONSUME(T.RightBracket);
    return { kind: 'array', items, span: this.since(first) };
  });

  private readonly setOrObject: Production<Term> = this.RULE('setOrObject', () => {
    const first = this.CONSUME(T.LeftBrace);
    const items: [Term, Term | undefined][] = [];
    this.OPTION(() => this.CONSUME2(T.Comma));
    this.commaSeparated(() => items.push([this.SUBRULE(this.term), this.SUBRULE(this.objectValue)]));
    this.CONSUME(T.RightBrace);
    return this.ACTION(() => build.braces(items, this.since(first)));
  });

  private readonly objectValue: Production<Term | undefined, [Stop?]> = this.RULE(
    'objectValue',
    (stop?: Stop) =>
      this.OPTION(() => {
        this.CONSUME(T.Colon);
        return this.SUBRULE(this.term, { ARGS: [stop] });
      }),
  );

  private readonly comprehension: Production<Term> = this.RULE('comprehension', (): Term => {
    const first = this.OR([
      { ALT: () => this.CONSUME(T.LeftBracket) },
      { ALT: () => this.CONSUME(T.LeftBrace) },
    ]);
    const inBraces = first.tokenType === T.LeftBrace;
    const item = this.SUBRULE(this.term, { ARGS: ['|'] });
    const value = this.OPTION({
      GATE: () => inBraces && this.peek().tokenType === T.Colon,
      DEF: () => this.SUBRULE(this.objectValue, { ARGS: ['|'] }),
    });
    this.CONSUME(T.Bar);
    const body = this.SUBRULE(this.body);
    this.OR2({
      ERR_MSG: 'the end of the comprehension',
      DEF: [
        { GATE: () => inBraces, ALT: () => this.CONSUME(T.RightBrace) },
        { GATE: () => !inBraces, ALT: () => this.CONSUME(T.RightBracket) },
      ],
    });
    const into = value ? 'object' : inBraces ? 'set' : 'array';
    return {
      kind: 'comprehension',
      into,
      head: value ? [item, value] : [item],
      body,
      span: this.since(first),
    };
  });

  private readonly template: Production<Term> = this.RULE('template', (): Term => {
    const first = this.CONSUME(T.TemplateStart);
    const parts: (string | Expression)[] = [];
    this.MANY(() =>
      this.OR([
        { ALT: () => parts.push(this.leaf(this.CONSUME(T.TemplateText), build.templateText)) },
        {
          ALT: () => {
            this.CONSUME(T.LeftBrace);
            parts.push(this.SUBRULE(this.expression));
            this.CONSUME(T.RightBrace);
          },
        },
      ]),
    );
    this.CONSUME(T.TemplateEnd);
    return { kind: 'template', parts, span: this.since(first) };
  });
}
