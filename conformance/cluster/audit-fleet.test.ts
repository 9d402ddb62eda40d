// `gatehouse audit` over several contexts: two real clusters, and some that cannot be audited.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { toYamlDocuments } from '../../cli/files/write-yaml.js';
import { PODS } from '../../controllers/kube/resources.js';
import { freePort, NEEDS_LABEL, needsLabel, pod, TestBed } from './harness/index.js';

const [east, west] = await Promise.all([0, 1].map(() => TestBed.start(t)));
const file = (name) => join(east.directory, name);

/** Stores a constraint where no engine runs. */
async function install(bed, constraint) {
  const definitions = [NEEDS_LABEL, constraint].map(({ apiVersion, kind }) => {
    const [[group, name], plural] = [apiVersion.split('/'), `${kind.toLowerCase()}s`];
    const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
    return {
      apiVersion: 'apiextensions.k8s.io/v1',
      kind: 'CustomResourceDefinition',
      metadata: { name: `${plural}.${group}` },
      spec: {
        group,
        scope: 'Cluster',
        names: { kind, plural },
        versions: [{ name, served: true, storage: true, schema }],
      },
    };
  });
  await bed.apply(definitions);
  await bed.kubectl('wait', '--for=condition=Established', 'crd', '--all');
  await bed.apply([NEEDS_LABEL, constraint]);
}
await Promise.all([install(east, needsLabel('owner', 'owner')), install(west, needsLabel('team', 'team'))]);
for (const bed of [east, west]) await bed.client.create(PODS, pod('web'));

const [eastern, western] = [east, west].map((bed) => JSON.parse(readFileSync(bed.kubeconfig, 'utf8')));
const entriesOf = (config, user = {}) => [config.clusters[0].cluster, { ...config.users[0].user, ...user }];
const contexts = Object.entries({
  down: [{ server: `https://127.0.0.1:${await freePort()}` }, {}],
  east: entriesOf(eastern),
  expired: entriesOf(eastern, { token: 'expired' }),
  west: entriesOf(western),
  'west,limited': entriesOf(western, { as: 'nobody' }),
});
writeFileSync(
  file('fleet'),
  JSON.stringify({
    clusters: contexts.map(([name, [cluster]]) => ({ name, cluster })),
    users: contexts.map(([name, [, user]]) => ({ name, user })),
    contexts: contexts.map(([name]) => ({ name, context: { cluster: name, user: name } })),
  }),
);
const POLICIES = toYamlDocuments([NEEDS_LABEL, needsLabel('owner', 'owner')]);
const audit = (...flags) =>
  east.gatehouse(['audit', ...flags], { env: { KUBECONFIG: file('fleet') }, input: POLICIES });

t.test('each cluster is judged by its own policies', async (t) => {
  const { code, stdout, stderr } = await audit('--context=east,west', '--context=east');
  t.strictSame([code, stderr], [1, '']);
  t.strictSame(stdout.split('\n'), [
    'CLUSTER  NAMESPACE  OBJECT   ACTION  CONSTRAINT  MESSAGE',
    'east     default    Pod/web  deny    owner       missing label owner',
    'west     default    Pod/web  deny    team        missing label team',
    '',
    'CLUSTER  RESULT',
    'east     1 object: 1 deny',
    'west     1 object: 1 deny',
    '',
    'Audited 2 objects against 2 constraints in 2 of 2 clusters: 2 findings in 2 objects (2 deny).',
    '',
  ]);
});

t.test('a cluster that cannot be audited is named, and hides no other', async (t) => {
  const { code, stdout, stderr } = await audit('--all-contexts', '--policies=-', '-o', 'json');
  const { clusters, findings } = JSON.parse(stdout);
  t.equal(code, 2);
  t.strictSame(
    clusters.map(({ name, status, violations }) => [name, status, violations]),
    [
      ['down', 'not audited', undefined],
      ['east', 'audited', 1],
      ['expired', 'not audited', undefined],
      ['west', 'audited', 1],
      ['west,limited', 'incomplete', 0],
    ],
  );
  t.strictSame(
    findings.map(({ cluster, constraint }) => `${cluster} ${constraint}`),
    ['east owner', 'west owner'],
  );
  t.match(
    stderr,
    /^error: down: not audited: .*ECONNREFUSED.*\nerror: expired: not audited: Unauthorized.*\nerror: west,limited: cannot list Pod.*\n$/,
  );
});

t.test('nothing reads as clean where nothing was audited', async (t) => {
  t.match(await audit('--context=down,eats'), {
    code: 2,
    stdout: /^down +not audited\neats +not audited\n\nNo cluster was audited\. Incomplete: 2 errors\.$/m,
    stderr: /eats: not audited: .* has no context named "eats"/,
  });
});

t.test('one context gives the report of one cluster, even with a comma in its name', async (t) => {
  const { stdout } = await audit('--context=west,limited', '--policies=-', '-o', 'json');
  t.strictSame(Object.keys(JSON.parse(stdout)), [
    'source',
    'generatedAt',
    'summary',
    'constraints',
    'omitted',
    'errors',
    'findings',
  ]);
});

t.test("a fault that is no cluster's is told once", async (t) => {
  writeFileSync(file('broken.yaml'), POLICIES.replace('violation', '}'));
  writeFileSync(file('none.yaml'), '');
  for (const flags of [
    ['-p', file('broken.yaml')],
    ['-p', file('none.yaml')],
    ['--policies=-', '-c', 'onwer'],
  ]) {
    const { code, stdout, stderr } = await audit('--all-contexts', ...flags);
    t.strictSame([code, stdout, stderr.match(/^error: /gm).length], [2, '', 1], flags.at(-1));
  }
  t.match(await audit('--context=east,west', '-'), {
    code: 2,
    stderr: /files are audited with one context at most/,
  });
});

t.test('a baseline accepts a finding in the cluster that it names, or else in each', async (t) => {
  const [both, baseline] = [['--context=east,west', '--policies=-'], file('baseline.yaml')];
  t.equal((await audit(...both, `--write-baseline=${baseline}`)).code, 0);
  t.hasStrict(await audit(...both, `--baseline=${baseline}`), { code: 0, stderr: '' });
  t.hasStrict(await audit('--context=west', '--policies=-', `--baseline=${baseline}`), {
    code: 0,
    stderr: '',
  });
  writeFileSync(baseline, readFileSync(baseline, 'utf8').replace('cluster: west', 'cluster: north'));
  t.match(await audit(...both, `--baseline=${baseline}`), {
    code: 1,
    stdout: /^east +1 object: no findings\nwest +1 object: 1 deny$/m,
  });
  await audit('--context=east', '--policies=-', `--write-baseline=${baseline}`);
  t.hasStrict(await audit(...both, `--baseline=${baseline}`), { code: 0, stderr: '' });
  await east.client.delete(PODS, { namespace: 'default', name: 'web' });
  t.hasStrict(
    await audit(...both, `--baseline=${baseline}`),
    { code: 0, stderr: '' },
    'what one cluster still needs is not stale',
  );
});
