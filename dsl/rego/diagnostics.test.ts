import t from 'tap';
import { policyOf, refusalOf, valuesOfRules } from './rego.fixture.js';

const REFUSED = [
  ['p := "abc', '2:6 this string is not closed'],
  ['p := [1, 2', '2:6 "[" is not closed'],
  ['p := [1, 2)', '2:11 unexpected ")": expected "]"'],
  ['p := 1 ? 2', '2:8 unexpected "?"'],
  ['p := 1 }', '2:8 unexpected "}"'],
  ['p := "\\q"', '2:6 this string has an invalid escape'],
  ['p := 1.', '2:7 unexpected end of text: expected a name'],
  ['p := 01', '2:6 a number cannot start with 0'],
  ['p := 1e999999', '2:6 the number 1e999999 is out of range'],
  ['p if { 1 2 }', '2:10 unexpected "2": expected "}"'],
  ['p :=', '2:3 unexpected end of text: expected a term'],
  ['p { true }', '2:1 in Rego v1, "if" comes before the body of a rule'],
  ['import foo.bar', '2:1 cannot import foo.bar: expected data, input, future.keywords or rego.v1'],
  ['p if { x > 1 }', '2:8 var x is unsafe: nothing gives it a value'],
  ['p := y if { y := z + 1; count(y) > 0 }', '2:18 var z is unsafe: nothing gives it a value'],
  ['p contains x if { true }', '2:12 var x is unsafe: nothing gives it a value'],
  ['p if { not input[_] }', '2:18 var _ is unsafe: nothing gives it a value'],
  ['p := [x | true]', '2:7 var x is unsafe: nothing gives it a value'],
  ['p if { x := 1; x := 2 }', '2:16 var x is declared above'],
  ['p if { x = 1; x := 1 }', '2:15 var x is referenced above'],
  ['p if { input.a := 1 }', '2:8 only a variable, or an array or object of variables, can be assigned'],
  ['p if { input := 1 }', '2:8 in Rego v1, nothing may shadow input'],
  ['p := startwith("a", "b")', '2:6 undefined function startwith; did you mean startswith?'],
  ['p := count([], [])', '2:6 count takes 1 argument, but is given 2'],
  ['p := 1 + "a"', '2:6 plus: operand 2 must be number but is string'],
  ['f(x) := x\np := f', '3:6 the function data.test.f is used without being called'],
  ['p := print(1)', '2:6 print has no value'],
  ['p := re_match("a", "a")', '2:6 re_match is deprecated, and exists only in Rego v0'],
  [
    'p := http.send({})',
    '2:6 http.send is not supported: fetch the data with `external_data` and a Provider',
  ],
  ['p := q\nq := p', '2:1 rule data.test.p is recursive: data.test.p -> data.test.q -> data.test.p'],
  ['p := data.test[input.name]', '2:1 rule data.test.p is recursive: data.test.p -> data.test.p'],
  ['p := 1\np contains 1', '3:1 conflicting rules data.test.p found: they differ in kind or in parameters'],
  ['p := 1\np.q := 2', '2:1 rule data.test.p conflicts with data.test.p.q'],
  ['default p := 1\ndefault p := 2', '3:1 multiple default rules data.test.p found'],
  [
    'p if { x := 1; true with x as 2 }',
    '2:26 "with" replaces a fixed path under input or data, or a function',
  ],
];

for (const [rules, expected] of REFUSED)
  t.equal(
    refusalOf(() => valuesOfRules(rules)),
    expected,
    rules,
  );

t.test('v1 syntax in a v0 module names the import that it needs', async (t) => {
  const cases = {
    'p { 1 in [1] }': 'in',
    'p if { true }': 'if',
    'p[x] if { x := 1 }': 'if',
    'p contains x { x := 1 }': 'contains',
    'p { every x in [] { x } }': 'every',
  };
  for (const [rules, word] of Object.entries(cases)) {
    t.match(
      refusalOf(() => valuesOfRules(rules, 'v0')),
      `needs "import future.keywords.${word}"`,
      rules,
    );
  }
});

t.test('several problems are shown at once, each with its source and a caret', async (t) => {
  const libs = [{ name: 'libs[0]', text: 'package lib.a\n\nf(x) := x + y' }];
  const message = [
    'libs[0]:3:13: var y is unsafe: nothing gives it a value',
    '  | f(x) := x + y',
    '  |             ^',
    'rego:2:28: var m is unsafe: nothing gives it a value',
    '  | violation contains {"msg": m} if true',
    '  |                            ^',
  ].join('\n');
  t.throws(() => policyOf('violation contains {"msg": m} if true', { libs }), { message });
});
