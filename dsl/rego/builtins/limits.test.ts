import t from 'tap';
import { Budget, DEFAULT_STEP_LIMIT } from '../../runtime/budget.js';
import { evaluate } from './expressions.fixture.js';

/** 2^60 leaves in 60 nodes. */
function sharing(wrap: (inner) => unknown) {
  let value: unknown = 'leaf';
  for (let level = 0; level < 60; level++) value = wrap(value);
  return value;
}

const nodes = Array.from({ length: 20 }, (_, index) => `n${index}`);
const references = Array.from({ length: 60 }, (_, level) => [
  level,
  { allOf: [0, 1].map(() => ({ $ref: `#/definitions/${level + 1}` })) },
]);

const input = {
  text: 'a'.repeat(100_000),
  many: new Array(100_000).fill('a'),
  lists: sharing((inner) => [inner, inner]),
  otherLists: sharing((inner) => [inner, inner]),
  objects: sharing((inner) => ({ a: inner, b: inner })),
  graph: Object.fromEntries(nodes.map((node) => [node, nodes])),
  schema: { $ref: '#/definitions/0', definitions: { ...Object.fromEntries(references), 60: {} } },
  deep: JSON.parse(`${'['.repeat(5000)}${']'.repeat(5000)}`),
};

t.test('work and allocation beyond the budget are stopped', async (t) => {
  for (const expression of [
    'numbers.range(0, 1e12)',
    'numbers.range_step(0, 1e400, 3)',
    'concat(input.text, input.many)',
    'replace(input.text, "a", input.text)',
    'strings.replace_n({"a": input.text}, input.text)',
    'regex.replace(input.text, "a", input.text)',
    'sprintf(replace(input.text, "a", "%[1]s"), [input.text])',
    'sprintf(replace(input.text, "a", "%999999[1]d"), [1])',
    'contains(input.text, concat("", [substring(input.text, 0, 50000), "b"]))',
    'regex.find_n("a*b|a", input.text, -1)',
    'regex.match(replace(substring(input.text, 0, 1000), "a", "a{1000}"), "")',
    'regex.globs_match(replace(substring(input.text, 0, 2000), "a", "a*"), concat("", [substring(input.text, 0, 2000), "b"]))',
    'net.cidr_expand("127.0.0.0/8")',
    'net.cidr_expand("fd00::/8")',
    'bits.lsh(1, 1e12)',
    'json.unmarshal("1e999999999") + 0.5',
    'units.parse("1e999999")',
    'units.parse_bytes("1e999999")',
    'input.lists == input.otherLists',
    'input.lists < input.otherLists',
    'sprintf("%v", [input.lists])',
    'json.marshal(input.objects)',
    'json.marshal_with_options(input.many, {"indent": input.text})',
    'yaml.marshal(input.lists)',
    '{input.lists: 1}',
    'object.union(input.objects, input.objects)',
    'object.subset(input.objects, input.objects)',
    '[1 | walk(input.lists, _)]',
    'graph.reachable_paths(input.graph, ["n0"])',
    'json.match_schema("1", input.schema)',
    'strings.render_template("{{range 999999999}}{{end}}", {})',
  ]) {
    t.throws(
      () => evaluate(expression, { input, budget: new Budget(200_000) }),
      { limit: 'steps' },
      expression,
    );
  }
});

t.test('nesting ends the evaluation before it ends the stack', async (t) => {
  for (const expression of [
    'json.marshal(input.deep)',
    '[1 | walk(input.deep, _)]',
    'json.match_schema({}, {"$ref": "#"})',
  ]) {
    t.throws(() => evaluate(expression, { input }), { limit: 'steps', message: /nested/ }, expression);
  }
});

t.test('a pattern that makes backtracking explode takes linear work', async (t) => {
  const spentOn = (length: number) => {
    const budget = new Budget();
    t.equal(evaluate('regex.match("(a+)+$", input)', { input: `${'a'.repeat(length)}b`, budget }), false);
    return budget.spent;
  };
  t.ok(spentOn(100_000) < 100_000);
  t.ok(spentOn(1_000_000) < 1_000_000);
});

t.test('a pass over an object of 1.5 MB takes a small part of the budget', async (t) => {
  const text = 'key = some value\n'.repeat(90_000);
  const items = Array.from({ length: 10_000 }, (_, index) => ({
    name: `name-${index}`,
    value: 'v'.repeat(120),
  }));
  const input = { text, items, json: JSON.stringify(items), base64: Buffer.from(text).toString('base64') };
  for (const expression of [
    'contains(lower(input.text), "password")',
    'regex.match("(?i)(password|secret)\\\\s*=\\\\s*\\\\S{8,}", input.text)',
    'count(split(input.text, "\\n"))',
    'crypto.sha256(base64.decode(input.base64))',
    'count(json.marshal(input.items))',
    'count(json.unmarshal(input.json))',
    'count(sprintf("%v", [input.items]))',
    'count({item | some item in input.items})',
    'count(sort([item.name | some item in input.items]))',
    'count([1 | walk(input.items, _)])',
  ]) {
    const budget = new Budget();
    t.not(evaluate(expression, { input, budget }), undefined);
    t.ok(budget.spent < DEFAULT_STEP_LIMIT / 3, `${expression}: ${budget.spent} steps`);
  }
});
