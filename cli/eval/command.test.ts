import t from 'tap';
import { folderWith } from '../files/folder.fixture.js';
import { gatehouse } from '../gatehouse.fixture.js';

const pod = {
  apiVersion: 'v1',
  kind: 'Pod',
  metadata: { name: 'web' },
  spec: { containers: [{ image: 'a' }, { image: 'b' }] },
};
const cwd = folderWith(t, {
  'pod.json': JSON.stringify(pod),
  'delete.json': JSON.stringify({
    apiVersion: 'admission.k8s.io/v1',
    kind: 'AdmissionReview',
    request: { operation: 'DELETE', object: null, oldObject: pod },
  }),
  'plain.yaml': 'big: 9007199254740993',
  'two.yaml': 'a: 1\n---\nb: 2',
  'allowed.yaml': 'images: [a]',
  'rules/v0.rego':
    'package p\nbad[image] { image := input.spec.containers[_].image; image != data.images[0] }',
});
const run = (...words) => gatehouse(['eval', ...words], { cwd });
const valueOf = (...words) => JSON.parse(run(...words).stdout);

t.test('a Rego query gives a value, its solutions, or undefined', async (t) => {
  t.strictSame(valueOf('-i', 'pod.json', 'count(input.spec.containers)'), 2);
  t.strictSame(valueOf('-i', 'pod.json', 'input.spec.containers[i].image == "b"'), [{ i: 1 }]);
  t.match(run('input.nothing'), { status: 0, stdout: /^undefined\n$/ });
});

t.test('modules of either syntax, and data', async (t) => {
  const words = ['-i', 'pod.json', '-d', 'rules', '-d', 'allowed.yaml', 'data.p.bad'];
  t.strictSame(valueOf(...words), ['b']);
  t.match(run(...words, '--rego-version', 'v1'), { status: 1, stderr: /v0\.rego:2:/ });
  t.match(run(...words, '-d', 'allowed.yaml'), {
    status: 1,
    stderr: /data\.images is set by an earlier file/,
  });
});

t.test("CEL has a template's names", async (t) => {
  const allowed = 'object.spec.containers.map(c, c.image in variables.params.images) + [request.name]';
  t.strictSame(valueOf('--cel', '-i', 'pod.json', '--params', 'allowed.yaml', allowed), [true, false, 'web']);
  t.strictSame(valueOf('--cel', '-i', 'delete.json', '[object, variables.anyObject.kind]'), [null, 'Pod']);
  t.equal(run('--cel', '-i', 'plain.yaml', 'big + 2').stdout, '9007199254740995\n');
  t.equal(gatehouse(['eval', '--cel', '-i', '-', 'type(input[0])'], { input: '[1]' }).stdout, 'int\n');
});

t.test('--show-code', async (t) => {
  t.match(run('--cel', '--show-code', 'object.spec'), {
    status: 0,
    stdout: /const expression_1 = \(function \(frame\)/,
  });
  t.match(
    run('--show-code', '-i', 'pod.json', 'input.kind').stdout,
    /^'use strict';[^]*\/\/ Result:\n"Pod"\n$/,
  );
});

t.test('mistakes are named', async (t) => {
  for (const [words, message] of [
    [
      ['--cel', 'objet.x'],
      /^error: expression:1:1: undeclared reference to 'objet': did you mean 'object'\?/,
    ],
    [['--cel', '-i', 'pod.json', 'object.status'], /^error: no such key: status\n$/],
    [['--cel', 'lists.range(100000000)'], /^error: the policy exceeded its budget/],
    [['-i', 'two.yaml', 'input'], /^error: two.yaml must hold one JSON or YAML document, and holds 2/],
    [['-d', 'missing.rego', 'data'], /^error: .*missing.rego/],
    [['--cel', '-d', 'rules', '1'], /cannot be used with/],
  ]) {
    t.match(run(...words), { status: 1, stdout: /^$/, stderr: message });
  }
});
