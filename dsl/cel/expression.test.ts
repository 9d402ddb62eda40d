import t from 'tap';
import { Budget } from '../runtime/budget.js';
import { checkTable, outcomeOf } from './expression.fixture.js';
import { compileExpression } from './expression.js';
import { MAX_DEPTH, MAX_EXPRESSION_LENGTH, MAX_NESTING } from './limits.js';

checkTable(
  t,
  'syntax',
  String.raw`
  1 + 2 * 3 - -4 == 11 && !false || false ? "a" : "b" // why  =>  "a"
  [1, 2,] + [{"a": 1,}.a]  =>  [1, 2, 1]
  [0x1e, 1e1, .5, br"\n", r'\']  =>  [30, 10.0, 0.5, b"\x5cn", "\\"]
  1 +  =>  e:1:4: syntax error: expected a value, found the end of the expression
  [1 2]  =>  e:1:4: syntax error: expected ']', found '2'
  a = 1  =>  e:1:3: syntax error: unexpected character "="
  "open  =>  e:1:1: syntax error: the string is not closed
  "\q"  =>  e:1:1: syntax error: invalid escape sequence \q
  9223372036854775808  =>  e:1:1: syntax error: invalid int literal
  namespace.name  =>  e:1:1: syntax error: 'namespace' is a reserved word
  [].all(a.b, true)  =>  e:1:10: syntax error: the argument must be a simple name
  has(object["a"])  =>  e:1:11: syntax error: has() takes a field selection, such as has(a.b); for a key, write "b" in a
`,
);

checkTable(
  t,
  'what can never work is refused, with its place',
  String.raw`
  true || objet.x  =>  e:1:9: undeclared reference to 'objet': did you mean 'object'?
  object.x.startWith("a")  =>  e:1:10: undeclared reference to 'startWith': did you mean 'startsWith'?
  [].all(x)  =>  e:1:4: undeclared reference to 'all': the macro takes other arguments
  [1].all(x, true) && x  =>  e:1:21: undeclared reference to 'x'
  object.x.startsWith(1)  =>  e:1:10: found no matching overload for 'startsWith' applied to 'dyn.(int)'
  [1].map(x, x + "a")  =>  e:1:14: found no matching overload for '_+_' applied to '(int, string)'
  size(object.x) == "1"  =>  e:1:16: found no matching overload for '_==_' applied to '(int, string)'
  1 && true  =>  e:1:1: expected type 'bool' but found 'int'
  "a".b  =>  e:1:5: type 'string' does not support field selection
  "a".all(x, true)  =>  e:1:1: a macro runs over a list or a map, not over 'string'
  duration("1d")  =>  e:1:1: invalid duration argument: type conversion error from 'string' to 'google.protobuf.Duration'
  Pod{a: 1}  =>  e:1:1: undeclared reference to 'Pod': the only message types are JSONPatch and Object
`,
);

t.test('further refusals', async (t) => {
  t.match(outcomeOf('object.x.matches("(?=a)")'), /^e:1:10: invalid matches argument: error parsing regexp/);
  t.match(
    outcomeOf('authorizer.group("").resource("pods").check("get").allowed()'),
    /'authorizer': it is not supported/,
  );
  t.match(outcomeOf('a &&\n  b'), /^e:1:1: .*\ne:2:3: /, 'all problems are reported');
  t.equal(outcomeOf('unknown(1) || true', {}, { checked: false }), 'true');
});

t.test('limits on the source', async (t) => {
  const nested = (depth) =>
    `${'[{1: f('.repeat(depth / 3)}1${')}]'.repeat(depth / 3)}`.replaceAll('f(', 'size(');
  t.equal(outcomeOf(`${'('.repeat(MAX_NESTING)}1${')'.repeat(MAX_NESTING)}`), '1');
  t.match(outcomeOf(nested(MAX_NESTING + 2)), /the nesting exceeds the limit of 100/);
  t.match(outcomeOf('('.repeat(90_000)), /the nesting exceeds/);
  t.equal(outcomeOf(`1${' + 1'.repeat(MAX_DEPTH - 1)}`), String(MAX_DEPTH));
  for (const link of [' + 1', '.a', '[0]', ' ? 1 : true']) {
    t.match(outcomeOf(`object${link.repeat(9000)}`), /the depth of the expression exceeds the limit of 250/);
  }
  t.equal(outcomeOf(`${'object.spec.zero == 1 || '.repeat(3000)}true`), 'true');
  t.match(
    outcomeOf(`[${'1 + 1, '.repeat(10_000)}${'[],'.repeat(10_000)}]`.replaceAll(' ', '')),
    /the number of operations exceeds/,
  );
  t.equal(outcomeOf(`size("${'\\n'.repeat(49_000)}")`), '49000');
  t.match(outcomeOf(`1${' '.repeat(MAX_EXPRESSION_LENGTH)}`), /the length of the expression exceeds/);
});

t.test('the budget stops whatever grows, and nothing absorbs that', async (t) => {
  const variables = { text: 'a'.repeat(1_000_000), list: Array.from({ length: 20_000 }, (_, at) => at) };
  const double = (seed, step) => `[${seed}]${`.map(x, ${step})`.repeat(60)}`;
  for (const text of [
    'list.all(a, list.all(b, a + b >= 0))',
    'list.exists(a, list.exists(b, a + b < 0)) || true',
    'list.all(a, a in list)',
    'list.all(a, !text.contains("b" + string(a)))',
    'list.distinct()',
    'lists.range(9223372036854775807)',
    'text.replace("a", text)',
    'list.map(a, text).join()',
    '"%.999999999f".format([1.0])',
    'quantity("1e999999999").add(1)',
    'text.lastIndexOf(text.substring(500000) + "b")',
    double('text', 'x + x'),
    double('list', 'x + x'),
    `${double('1', '[x, x]')}.map(x, x == x)`,
    `${double('1', '[x, x]')}.flatten(99)`,
    `"%s".format(${double('1', '[x, x]')})`,
  ]) {
    const expression = compileExpression({ name: 'e', text }, { variables: ['text', 'list'] });
    t.throws(
      () => expression.evaluate(variables, new Budget(500_000)),
      { limit: 'steps' },
      text.slice(0, 60),
    );
  }
});

t.test('a regex that would backtrack costs in step with its input', async (t) => {
  const budget = new Budget();
  const expression = compileExpression(
    { name: 'e', text: 'text.matches("(a+)+$")' },
    { variables: ['text'] },
  );
  t.equal(expression.evaluate({ text: `${'a'.repeat(100_000)}b` }, budget), false);
  t.ok(budget.spent < 200_000);
});
