import type { IParserErrorMessageProvider, IToken } from 'chevrotain';
import { EmbeddedActionsParser } from '../../chevrotain.js';
import { CompileError, type SourceLocation, type SourceText } from '../../diagnostics.js';
import { MAX_NESTING } from '../limits.js';
import { limitExceeded, syntaxError } from '../problems.js';
import { Failure, type Result } from '../runtime/values.js';
import { type ConditionalSyntax, type Entry, type Item, qualifiedName, type Syntax } from './ast.js';
import { numberValue, textValue } from './literals.js';
import { applyInfix, applyPrefix, type Operation, type Operator } from './operators.js';
import * as T from './tokens.js';

const RESERVED = new Set(
  'as break const continue else for function if import let loop namespace package return var void while'.split(
    ' ',
  ),
);

function describe(token: IToken | undefined): string {
  return token?.image ? `'${token.image.slice(0, 30)}'` : 'the end of the expression';
}

const MESSAGES: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual }) =>
    `expected ${expected.LABEL}, found ${describe(actual)}`,
  buildNotAllInputParsedMessage: ({ firstRedundant }) => `unexpected ${describe(firstRedundant)}`,
  buildNoViableAltMessage: ({ actual }) => `expected a value, found ${describe(actual[0])}`,
  buildEarlyExitMessage: ({ actual }) => `unexpected ${describe(actual[0])}`,
};

export function locateToken(source: SourceText, token: IToken): SourceLocation {
  if (token.startLine && token.startColumn)
    return { source, line: token.startLine, column: token.startColumn };
  const lines = source.text.trimEnd().split('\n');
  return { source, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

function fieldName({ image }: IToken): string {
  return image.startsWith('`') ? image.slice(1, -1) : image;
}

/** Chevrotain first runs each rule on dummies to record it, so whatever looks at a result is in an `ACTION`. */
export class Grammar extends EmbeddedActionsParser {
  private source: SourceText = { name: '', text: '' };
  private nesting = 0;

  constructor() {
    super(T.TOKENS, { maxLookahead: 1, errorMessageProvider: MESSAGES, skipValidations: true });
    this.performSelfAnalysis();
  }

  /** The result means nothing if `errors` has any. */
  read(source: SourceText, tokens: IToken[]): Syntax {
    this.source = source;
    this.nesting = 0;
    this.input = tokens;
    return this.expression();
  }

  /** A chain of `?:` is read in a loop, so its length does not count as nesting. */
  private readonly expression = this.RULE('expression', (): Syntax => {
    this.ACTION(() => this.enter());
    const branches: Omit<ConditionalSyntax, 'whenFalse'>[] = [];
    let last = this.SUBRULE(this.infix);
    this.MANY(() => {
      const location = this.locate(this.CONSUME(T.Question));
      branches.push({ kind: 'conditional', condition: last, whenTrue: this.SUBRULE2(this.infix), location });
      this.CONSUME(T.Colon);
      last = this.SUBRULE3(this.infix);
    });
    this.nesting--;
    return branches.reduceRight<Syntax>((whenFalse, branch) => ({ ...branch, whenFalse }), last);
  });

  private readonly infix = this.RULE('infix', (): Syntax => {
    const first = this.SUBRULE(this.prefixed);
    const rest: Operation[] = [];
    this.MANY(() => {
      const operator = this.operator(this.CONSUME(T.BinaryOperator));
      rest.push({ ...operator, operand: this.SUBRULE2(this.prefixed) });
    });
    return this.ACTION(() => applyInfix(first, rest));
  });

  private readonly prefixed = this.RULE('prefixed', (): Syntax => {
    const operators: Operator[] = [];
    this.MANY({
      // The sign belongs to the number, or the lowest int could not be written.
      GATE: () => this.LA(1).tokenType !== T.Minus || this.LA(2).tokenType !== T.Numeral,
      DEF: () => operators.push(this.operator(this.CONSUME(T.UnaryOperator))),
    });
    let operand = this.SUBRULE(this.primary);
    this.MANY2(() => {
      operand = this.OR([
        { ALT: () => this.SUBRULE(this.member, { ARGS: [operand] }) },
        { ALT: () => this.SUBRULE(this.index, { ARGS: [operand] }) },
        { ALT: () => this.SUBRULE(this.message, { ARGS: [operand] }) },
      ]);
    });
    return this.ACTION(() => applyPrefix(operators, operand));
  });

  private readonly member = this.RULE('member', (operand: Syntax): Syntax => {
    this.CONSUME(T.Dot);
    const optional = this.SUBRULE(this.optionalMark);
    const token = this.CONSUME(T.FieldName);
    const args = this.OPTION({
      GATE: () => !optional && token.tokenType === T.Name,
      DEF: () => this.SUBRULE(this.argumentList),
    });
    const location = this.locate(token);
    if (args) return { kind: 'call', name: token.image, target: operand, args, location };
    return { kind: 'select', operand, field: fieldName(token), optional, location };
  });

  private readonly index = this.RULE('index', (operand: Syntax): Syntax => {
    const location = this.locate(this.CONSUME(T.OpenBracket));
    const name = this.SUBRULE(this.optionalMark) ? '_[?_]' : '_[_]';
    const key = this.SUBRULE(this.expression);
    this.CONSUME(T.CloseBracket);
    return { kind: 'call', name, args: [operand, key], location };
  });

  private readonly message = this.RULE('message', (operand: Syntax): Syntax => {
    const brace = this.CONSUME(T.OpenBrace);
    const name = this.ACTION(() => qualifiedName(operand) ?? this.refuse("unexpected '{'", brace));
    const entries: Entry<Syntax>[] = [];
    this.commaSeparated(() => {
      const optional = this.SUBRULE(this.optionalMark);
      const field = this.CONSUME(T.FieldName);
      this.CONSUME(T.Colon);
      const key = this.literal(field, () => fieldName(field));
      entries.push({ optional, key, value: this.SUBRULE(this.expression) });
    });
    this.CONSUME(T.CloseBrace);
    return this.ACTION(() => ({ kind: 'map', type: name.text, entries, location: name.root.location }));
  });

  private readonly primary = this.RULE('primary', (): Syntax => {
    return this.OR([
      { ALT: () => this.SUBRULE(this.nameOrCall) },
      { ALT: () => this.literal(this.CONSUME(T.Text), textValue) },
      {
        ALT: () =>
          this.literal(this.CONSUME(T.Constant), (word) => (word === 'null' ? null : word === 'true')),
      },
      { ALT: () => this.SUBRULE(this.number) },
      { ALT: () => this.SUBRULE(this.group) },
      { ALT: () => this.SUBRULE(this.list) },
      { ALT: () => this.SUBRULE(this.map) },
    ]);
  });

  private readonly nameOrCall = this.RULE('nameOrCall', (): Syntax => {
    const rooted = this.OPTION(() => this.CONSUME(T.Dot)) !== undefined;
    const token = this.CONSUME(T.Name);
    const name = token.image;
    if (RESERVED.has(name)) this.refuse(`'${name}' is a reserved word`, token);
    const args = this.OPTION2(() => this.SUBRULE(this.argumentList));
    const location = this.locate(token);
    return args ? { kind: 'call', name, args, location } : { kind: 'name', name, rooted, location };
  });

  private readonly number = this.RULE('number', (): Syntax => {
    const negative = this.OPTION(() => this.CONSUME(T.Minus)) !== undefined;
    return this.literal(this.CONSUME(T.Numeral), (image) => numberValue(image, negative));
  });

  private readonly group = this.RULE('group', (): Syntax => {
    this.CONSUME(T.OpenParen);
    const inner = this.SUBRULE(this.expression);
    this.CONSUME(T.CloseParen);
    return inner;
  });

  private readonly list = this.RULE('list', (): Syntax => {
    const location = this.locate(this.CONSUME(T.OpenBracket));
    const items: Item<Syntax>[] = [];
    this.commaSeparated(() => {
      items.push({ optional: this.SUBRULE(this.optionalMark), value: this.SUBRULE(this.expression) });
    });
    this.CONSUME(T.CloseBracket);
    return { kind: 'list', items, location };
  });

  private readonly map = this.RULE('map', (): Syntax => {
    const location = this.locate(this.CONSUME(T.OpenBrace));
    const entries: Entry<Syntax>[] = [];
    this.commaSeparated(() => {
      const optional = this.SUBRULE(this.optionalMark);
      const key = this.SUBRULE(this.expression);
      this.CONSUME(T.Colon);
      entries.push({ optional, key, value: this.SUBRULE2(this.expression) });
    });
    this.CONSUME(T.CloseBrace);
    return { kind: 'map', entries, location };
  });

  private readonly argumentList = this.RULE('argumentList', (): Syntax[] => {
    const args: Syntax[] = [];
    this.CONSUME(T.OpenParen);
    this.MANY_SEP({ SEP: T.Comma, DEF: () => args.push(this.SUBRULE(this.expression)) });
    this.CONSUME(T.CloseParen);
    return args;
  });

  private readonly optionalMark = this.RULE('optionalMark', (): boolean => {
    return this.OPTION(() => this.CONSUME(T.Question)) !== undefined;
  });

  /** Elements with commas between them, and perhaps one after the last. */
  private commaSeparated(element: () => void): void {
    let open = true;
    this.MANY({
      GATE: () => open,
      DEF: () => {
        element();
        open = this.OPTION(() => this.CONSUME(T.Comma)) !== undefined;
      },
    });
  }

  private literal(token: IToken, valueOf: (image: string) => Result): Syntax {
    return this.ACTION(() => {
      const value = valueOf(token.image);
      if (value instanceof Failure) this.refuse(value.reason, token);
      return { kind: 'literal', value, location: this.locate(token) };
    });
  }

  private operator(token: IToken): Operator {
    return { symbol: token.image, location: this.locate(token) };
  }

  private enter(): void {
    if (this.nesting++ > MAX_NESTING) {
      throw new CompileError([limitExceeded('the nesting', MAX_NESTING, this.locate(this.LA(0)))]);
    }
  }

  private locate(token: IToken): SourceLocation {
    return locateToken(this.source, token);
  }

  private refuse(message: string, token: IToken): never {
    throw new CompileError([syntaxError(message, this.locate(token))]);
  }
}
