import t from 'tap';
import { folderWith } from '../files/folder.fixture.js';
import { REGISTRY_TEMPLATE } from '../files/samples.fixture.js';
import { gatehouse } from '../gatehouse.fixture.js';

const verify = (t, files, ...words) =>
  gatehouse(['verify', '.', '-v', ...words], { cwd: folderWith(t, files) });
const verdicts = ({ stdout }) => stdout.match(/(--- \w+:|=== SKIP ) \S+/g);

t.test('each test_ rule is a test, in either syntax, and none hides another', async (t) => {
  const files = {
    'math.rego': 'package math\ndouble(x) = y { y := 2 * x }\n',
    'math_test.rego':
      'package math\ntest_double if double(2) == 4\ntest_double if double(2) == 5\ntodo_test_later if false\n',
  };
  const ran = verify(t, files);
  t.equal(ran.status, 1);
  t.strictSame(verdicts(ran), [
    '--- PASS: data.math.test_double',
    '--- FAIL: data.math.test_double#01',
    '=== SKIP  data.math.todo_test_later',
  ]);
  t.match(ran.stdout, 'math_test.rego:3: the test is not true');
  t.equal(verify(t, files, '--run', '^test_double$').status, 0);
});

t.test("tests see a template's Rego, whose lines are those of its YAML file", async (t) => {
  const input =
    '{"parameters": {"registry": "good/"}, "review": {"object": {"spec": {"containers": [{"image": "good/a"}]}}}}';
  const tests = `package sample\ntest_good { count(violation) == 0 with input as ${input} }\n`;
  const { status, stdout } = verify(
    t,
    { 'template.yaml': REGISTRY_TEMPLATE, 'a_test.rego': tests },
    '--coverage',
  );
  t.equal(status, 0);
  t.strictSame(stdout.match(/\S+ not reached/g), ['template.yaml:18: not reached']);
  const broken = REGISTRY_TEMPLATE.replace('startswith', 'nosuch');
  t.match(verify(t, { 'template.yaml': broken, 'a_test.rego': tests }), {
    status: 1,
    stdout: /template.yaml:17:15: .*nosuch/,
  });
});

t.test('a file that does not compile, or holds no test, fails', async (t) => {
  t.match(verify(t, { 'a_test.rego': 'package a\ntest_a { true }\ntest_b { 1 + }\n' }), {
    status: 1,
    stdout: /a_test.rego:3:\d+: /,
  });
  t.match(verify(t, { 'a_test.rego': 'package a\ntset_a { true }\n' }), {
    status: 1,
    stdout: /starts with test_/,
  });
});
