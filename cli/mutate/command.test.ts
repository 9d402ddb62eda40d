import t from 'tap';
import { assign, mutator } from '../../engine/mutation/mutators.fixture.js';
import { constraint, pod, template } from '../../engine/policies.fixture.js';
import { toYamlDocuments } from '../files/write-yaml.js';
import { gatehouse } from '../gatehouse.fixture.js';

const mutate = (objects, ...flags) => gatehouse(['mutate', ...flags], { input: toYamlDocuments(objects) });
const patch = (operation, spec) => [
  template('Patch', `patch := [${JSON.stringify(operation)}]`),
  constraint('Patch', 'p', spec),
];

t.test('prints every object that is no policy, in order', async (t) => {
  const settings = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'settings' } };
  const inputs = [pod(), assign('user', 'spec.securityContext.runAsUser', 9007199254740993n), settings];
  const mutated = { ...pod(), spec: { ...pod().spec, securityContext: { runAsUser: 9007199254740993n } } };
  t.strictSame(mutate(inputs), { status: 0, stdout: toYamlDocuments([mutated, settings]), stderr: '' });
  t.match(mutate(inputs, '-o', 'json').stdout, /^\[\n.*"runAsUser": 9007199254740993\n.*"settings".*\]\n$/s);
});

t.test("--namespace is the request's, and is not written into the object", async (t) => {
  const home = mutator('AssignMetadata', 'home', 'metadata.labels.home', {
    assign: { fromMetadata: { field: 'namespace' } },
  });
  const [{ metadata }] = JSON.parse(
    mutate([home, { ...pod(), metadata: { name: 'web' } }], '-n', 'shop', '-o', 'json').stdout,
  );
  t.strictSame(metadata, { name: 'web', labels: { home: 'shop' } });
});

t.test('what a warn patch would do goes to standard error', async (t) => {
  const { status, stdout, stderr } = mutate([
    ...patch({ op: 'add', path: '/spec/a', value: 1 }, { enforcementAction: 'warn' }),
    pod(),
  ]);
  t.strictSame([status, stdout], [0, toYamlDocuments([pod()])]);
  t.match(stderr, /^warning: .*Pod shop\/web: \[p\] would add \/spec\/a: 1\n$/);
});

t.test('what the webhook would deny is an error, and prints nothing', async (t) => {
  const external = mutator('Assign', 'e', 'spec.a', {
    assign: { externalData: { provider: 'digests', failurePolicy: 'Ignore' } },
  });
  const cases = [
    [patch({ op: 'remove', path: '/spec/absent' }), '[p] patch[0]: /spec/absent does not exist'],
    [
      [assign('a', 'spec.containers.image', 1)],
      'spec.containers is a list, where the location needs an object',
    ],
    [[assign('a', 'spec.p.x', 1), assign('b', 'spec.p[k: *].x', 1)], 'conflicting schemas'],
    [[external], 'give its answer with --stubs'],
  ];
  for (const [policies, stderr] of cases)
    t.match(mutate([...policies, pod()]), { status: 1, stdout: /^$/, stderr });
});

t.test('says why there is nothing to do', async (t) => {
  t.match(mutate([pod()]), { status: 0, stderr: 'holds no mutator' });
  t.match(mutate([assign('a', 'spec.a', 1)]), { status: 0, stderr: 'no object to mutate' });
});
