import t from 'tap';
import { Budget } from '../runtime/budget.js';
import { InventoryUnavailable, Suspended } from '../runtime/interrupts.js';
import { contextOf, messagesOf, policyOf, refusalOf } from './rego.fixture.js';

const lib = (text) => [{ name: 'libs[0]', text }];
const violations = (rules, object = {}) => policyOf(rules).bind({}).violations(contextOf(object));
const ALWAYS = 'violation contains {"msg": "no"}';

t.test('violations', async (t) => {
  t.strictSame(violations(ALWAYS), [{ message: 'no', details: {} }]);
  t.strictSame(violations('violation contains {"msg": "a", "details": {"s": {2, 1}}}'), [
    { message: 'a', details: { s: [1, 2] } },
  ]);
  t.equal(
    violations('violation contains {"msg": "a", "n": n} if some n in [1, 2]').length,
    1,
    'equal ones collapse',
  );
  t.equal(violations('violation contains {"msg": "a", "details": n} if some n in [1, 2]').length, 2);
  t.strictSame(
    violations('violation contains input.review.object', { message: 'a' }),
    [],
    'one without msg is dropped',
  );
  t.equal(violations('violation[{"msg": "a"}] if true')[0].message, 'a', 'the keys of an object count');
  t.throws(() => violations('violation contains {"msg": input.review.object}', 1), /msg .* must be a string/);
  t.throws(() => violations('violation := input.review.object', [{ msg: 'a' }]), /violation must be a set/);
});

t.test('a conflict names its module and line as Gatekeeper does', async (t) => {
  const twice = 'size := 1 if input.review\n\nsize := 2 if {\ninput.review\n}';
  const conflict = 'eval_conflict_error: complete rules must not produce multiple outputs';
  t.throws(() => violations(`${twice}\n${ALWAYS} if size`), { message: `template:4: ${conflict}` });
  t.throws(() => violations(`${ALWAYS} if {\nkeyed := {"k": n |\nsome n in [1, 2]}\nkeyed.k\n}`), {
    message: 'template:3: eval_conflict_error: object keys must be unique',
  });
  const policy = policyOf(`${ALWAYS} if data.lib.a.size`, { libs: lib(`package lib.a\n${twice}`) });
  t.throws(() => messagesOf(policy, contextOf({})), { message: `libs["lib_0"]:4: ${conflict}` });
});

t.test('input is the review and the parameters, which default to an empty object', async (t) => {
  const policy = policyOf('violation contains {"msg": sprintf("%v", [input])}');
  t.strictSame(messagesOf(policy, contextOf(1)), ['{"parameters": {}, "review": {"object": 1}}']);
  t.strictSame(messagesOf(policy, contextOf(1), { a: 2 }), [
    '{"parameters": {"a": 2}, "review": {"object": 1}}',
  ]);
});

t.test('patch', async (t) => {
  const policy = policyOf(
    'patch := [{"op": "add", "path": ["a"], "value": {1}}] if input.review.object.wanted',
  );
  t.match(policy, { validates: false, mutates: true });
  t.strictSame(policy.bind({}).patch(contextOf({ wanted: true })), [{ op: 'add', path: ['a'], value: [1] }]);
  t.strictSame(policy.bind({}).patch(contextOf({})), []);
  t.throws(
    () => policyOf('patch := input.review.object').bind({}).patch(contextOf('a')),
    /patch must be an array/,
  );
  t.match(
    policyOf(`patch := 3\n${ALWAYS}`),
    { validates: true, mutates: false },
    'a helper of that name is no patch',
  );
  const reader = 'violation contains {"msg": "patched"} if count(patch) > 0';
  for (const helper of ['split(input.review.object, ".")[2]', 'input.review.object.spec.patches'])
    t.match(
      policyOf(`patch := ${helper}\n${reader}`),
      { mutates: false },
      'nor is one that makes no operations',
    );
  for (const rules of [
    'patch := [{"op": "remove", "path": [key]} | input.review.object[key]]',
    'patch contains {"op": "remove", "path": [key]} if input.review.object[key]',
    'patch := removals\nremovals := ops if ops := [{"op": "remove", "path": "/a"}]',
  ])
    t.match(policyOf(`${rules}\n${reader}`), { mutates: true }, 'a violation may read a real patch');
  t.match(policyOf(`patch(x) := [x]\n${ALWAYS}`), { mutates: false });
});

t.test("Gatekeeper's rules for templates", async (t) => {
  const refusal = (rules, options = {}) => refusalOf(() => policyOf(rules, options));
  t.match(refusal('deny contains "no"'), '1:1 a template needs a rule named violation');
  t.match(
    refusal('violation contains {"message": "no"}'),
    '2:1 violation must be a set of objects that have a "msg"',
  );
  t.match(refusal('violation contains m if m := sprintf("%v", [1])'), 'must be a set of objects');
  t.match(refusal('violation if input.review.object.bad'), 'must be a set of objects');
  t.match(refusal('violation := [{"msg": "no"}]'), 'must be a set of objects');
  t.equal(refusal('violation := {{"msg": "no"}}'), 'accepted');
  t.match(refusal(ALWAYS, { libs: lib('package helpers') }), 'lies below lib');
  t.match(refusal(ALWAYS, { libs: lib('package lib') }), 'lies below lib');
  t.match(refusal(`import rego.v1\n${ALWAYS}`), 'set "version: v1"');
  t.match(refusal(`import input.review\n${ALWAYS}`), 'imports only from data.lib');
  t.match(refusal(`import data.inventory\n${ALWAYS}`), 'imports only from data.lib');
  t.match(refusal(`${ALWAYS} if data.secrets`), 'reads only data.inventory and data.lib');
  t.match(
    refusal(`${ALWAYS} if data.inventory.cluster`, { referentialRules: false }),
    'referential rules are turned off',
  );
  t.match(refusal(`${ALWAYS} if external_data({})`, { externalData: false }), 'external data is turned off');
  t.match(refusal(`${ALWAYS} if trim("a", "b")`, { disabledBuiltins: ['trim'] }), 'trim is turned off');
  t.match(refusal(`${ALWAYS} if http.send({}) with http.send as 1`), 'http.send is not supported');
});

t.test('libs', async (t) => {
  const rules = 'import data.lib.text\nviolation contains {"msg": text.shout(data.lib.text.word)}';
  const policy = policyOf(rules, { libs: lib('package lib.text\nword := "no"\nshout(s) := upper(s)') });
  t.strictSame(messagesOf(policy, contextOf({})), ['NO']);
});

t.test('external_data', async (t) => {
  const policy = policyOf(`violation contains {"msg": response.system_error} if {
    response := external_data({"provider": "scanner", "keys": input.review.object})
  }`);
  const externalData = (provider, keys) => ({ system_error: `${provider} ${keys}` });
  t.strictSame(messagesOf(policy, contextOf(['a', 'b'], { externalData })), ['scanner a,b']);
  t.strictSame(messagesOf(policy, contextOf([1], { externalData })), [], 'a malformed request is undefined');
});

t.test('no negation absorbs an interrupt', async (t) => {
  const throwing = (error) => () => {
    throw error;
  };
  const asks = policyOf(`${ALWAYS} if not external_data({"provider": "p", "keys": []})`);
  t.throws(
    () => messagesOf(asks, contextOf({}, { externalData: throwing(new Suspended('waiting')) })),
    /waiting/,
  );
  const reads = policyOf(`${ALWAYS} if not data.inventory.cluster.v1.Node.a`);
  const inventory = { read: throwing(new InventoryUnavailable('not synced')), lookup: () => [] };
  t.throws(() => messagesOf(reads, contextOf({}, { inventory })), /not synced/);
});

t.test('print runs on each evaluation, and only for a listener', async (t) => {
  const policy = policyOf(`note(x) if print("at", x[_], input.parameters.missing)
    ${ALWAYS} if note(input.parameters.xs)`).bind({ spec: { parameters: { xs: [{ a: 1 }, 'b'] } } });
  const lines = [];
  for (const print of [undefined, (line) => lines.push(line), (line) => lines.push(line)]) {
    t.equal(policy.violations(contextOf({}, { print })).length, 1);
  }
  const once = ['at b <undefined>', 'at {"a": 1} <undefined>'];
  t.strictSame(lines, [...once, ...once]);
});

t.test('work on parameters', async (t) => {
  const policy = policyOf(`allowed(names) := {lower(name) | some name in names}
    one(xs) := xs[_]
    violation contains {"msg": "unknown"} if not allowed(input.parameters.names)[input.review.object.name]
    violation contains {"msg": "conflict"} if { input.review.object.deep; one(input.parameters.names) }`);
  const names = Array.from({ length: 1000 }, (_, index) => `N${index}`);
  const bound = policy.bind({ spec: { parameters: { names } } });
  const spent = (object) => {
    const context = contextOf(object);
    bound.violations(context);
    return context.budget.spent;
  };
  t.throws(() => bound.violations(contextOf({ name: 'n1' }, { budget: new Budget(500) })), /budget/);
  t.throws(
    () => bound.violations(contextOf({ name: 'n1' }, { budget: new Budget(500) })),
    /budget/,
    'is not kept if it was cut short',
  );
  t.ok(spent({ name: 'n1' }) < 50, 'is paid from the account of the binding');
  t.doesNotThrow(
    () => bound.violations(contextOf({ name: 'n2' }, { budget: new Budget(50) })),
    'is done once',
  );
  t.strictSame(
    messagesOf(policy, contextOf({ name: 'n1' }), { names: ['other'] }),
    ['unknown'],
    'belongs to one binding',
  );
  for (const round of ['first', 'second']) {
    t.throws(
      () => spent({ name: 'n1', deep: true }),
      /multiple outputs/,
      `fails the ${round} evaluation that needs it`,
    );
  }
  t.doesNotThrow(() => spent({ name: 'n1' }));
});

t.test('with sees none of what was kept outside it', async (t) => {
  const policy = policyOf(`names := {name | some name in input.parameters.names}
    violation contains {"msg": sprintf("%v", [[a, b, names]])} if { a := names; b := names with input.parameters.names as [2] }`);
  t.strictSame(messagesOf(policy, contextOf({}), { names: [1] }), ['[{1}, {2}, {1}]']);
});

t.test('a message is built only for a violation', async (t) => {
  const policy = policyOf(`violation contains {"msg": msg} if {
    msg := sprintf("%v", [input.review.object])
    input.review.object.bad
  }`);
  const context = contextOf({ padding: new Array(10_000).fill('x') });
  t.strictSame(messagesOf(policy, context), []);
  t.ok(context.budget.spent < 50);
});

t.test('a function of a word gives the same when it is remembered', async (t) => {
  const policy = policyOf(`milli(text) := to_number(trim_suffix(lower(text), "m")) * 1
    violation contains {"msg": sprintf("%v", [milli(input.review.object)])}`);
  const words = ['10M', '2m', 'x', 7, '__proto__'];
  for (const round of ['computed', 'remembered']) {
    t.strictSame(
      words.map((word) => messagesOf(policy, contextOf(word))),
      [['10'], ['2'], [], [], []],
      round,
    );
  }
});

t.test('an unsupported built-in is refused only where a rule can reach it', async (t) => {
  const refusal = (rules, options) => refusalOf(() => policyOf(rules, options));
  const fetch = 'fetch(url) := http.send({"url": url})';
  const deny = 'violation contains {"msg": "no"}';
  const libs = [{ name: 'libs[0]', text: `package lib.web\n${fetch}\nname := "web"` }];
  t.equal(refusal(`${fetch}\n${deny}`), 'accepted');
  t.equal(refusal(`${deny} if data.lib.web.name`, { libs }), 'accepted');
  t.equal(refusal(`patch := opa.runtime().version\nnewer if patch > 1\n${deny}`), 'accepted');
  for (const trace of [false, true]) {
    for (const reaching of [
      `${fetch}\n${deny} if fetch("a")`,
      `${fetch}\npatch := [{"op": "add", "path": "/a", "value": fetch("a")}]`,
      `${deny} if data.lib.web.fetch("a")`,
      `${deny} if count("a") with count as http.send`,
      `hidden.a := http.send({})\n${deny} if data.template.hidden[input.review.name]`,
    ]) {
      t.match(
        refusal(reaching, { libs, trace }),
        /^\d+:\d+ [^\n]*http.send is not supported[^\n]*$/,
        reaching,
      );
    }
  }
});

t.test(
  'a rule with many bodies gathers from them all, and notices a conflict between distant ones',
  async (t) => {
    const bodies = (head) =>
      Array.from({ length: 60 }, (_, n) => `${head(n)} if input.review.object.n >= ${n}`).join('\n');
    const set = bodies((n) => `violation contains {"msg": "${n}"}`);
    t.strictSame(
      [-1, 0, 59].map((n) => violations(set, { n }).length),
      [0, 1, 60],
    );
    const object = `${bodies((n) => `names["${n % 59}"] := ${n}`)}\nviolation contains {"msg": "x", "details": count(names)}`;
    t.strictSame(violations(object, { n: 58 }), [{ message: 'x', details: 59 }]);
    t.throws(() => violations(object, { n: 59 }), /eval_conflict_error/);
  },
);
