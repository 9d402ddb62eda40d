import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readFileDocuments } from '../../cli/files/documents.js';
import { teamException } from '../../engine/policies.fixture.js';
import { readLibrary } from '../../scripts/library/policy-source.js';
import { NEEDS_LABEL, needsLabel, pod, projectPath, startGatehouse, TestBed } from './harness/index.js';

const bed = await TestBed.start(t);
await startGatehouse(bed);
await bed.kubectl('create', 'namespace', 'shop');

const sample = (path) => projectPath(`library/${path}`);
const apply = (...args) => bed.gatehouse(['apply', ...args]);

await t.test('the bundle rbac finds nothing on a fresh cluster, but for look-alikes', async (t) => {
  const audit = async () => {
    const { stdout } = await bed.gatehouse(['audit', '--bundle=rbac', '-o', 'json']);
    const { summary, findings } = JSON.parse(stdout);
    t.ok(summary.objectsAudited > 100);
    return [...new Set(findings.map(({ name }) => name))];
  };
  t.strictSame(await audit(), []);
  const lookAlike = 'system:controller:collector';
  await bed.kubectl('create', 'clusterrole', lookAlike, '--verb=list', '--resource=*.*');
  await bed.kubectl('label', 'clusterrole', lookAlike, 'kubernetes.io/bootstrapping=rbac-defaults');
  const widen = [
    { op: 'add', path: '/rules/-', value: { apiGroups: [''], resources: ['secrets'], verbs: ['get'] } },
  ];
  await bed.kubectl('patch', 'clusterrole', 'system:discovery', '--type=json', '-p', JSON.stringify(widen));
  t.strictSame(await audit(), [lookAlike, 'system:discovery']);
});

const applyThese = (policies, ...flags) => {
  const file = join(bed.directory, 'policies.yaml');
  writeFileSync(file, policies.map((policy) => JSON.stringify(policy)).join('\n---\n'));
  return apply('-f', file, ...flags);
};
const stored = () => bed.kubectl('get', 'constrainttemplates,npex', '-A', '-o', 'name');
const owner = needsLabel('owner', 'owner');
owner.metadata.annotations = { 'gatehouse.dev/waivable-for': '1d' };
const waiver = teamException({
  constraints: [{ kind: 'NeedsLabel', name: 'owner' }],
  reason: 'moving',
  expires: new Date(Date.now() + 3_600_000).toISOString(),
});

await t.test('a dry run checks what builds on a policy of the same run, and stores nothing', async (t) => {
  t.hasStrict(await applyThese([waiver, owner, NEEDS_LABEL], '--dry-run'), {
    code: 0,
    stdout: ['ConstraintTemplate needslabel', 'NeedsLabel owner', 'NamespacedPolicyException shop/legacy']
      .map((name) => `${name} would be created\n`)
      .join(''),
  });
  t.match(await applyThese([NEEDS_LABEL, needsLabel('owner', 7)], '--dry-run'), {
    code: 1,
    stderr: /policies\.yaml:3.*spec\.parameters\.label/,
  });
  t.match(await applyThese([NEEDS_LABEL, needsLabel('owner', 'owner'), waiver], '--dry-run'), {
    code: 1,
    stderr: /is not waivable/,
  });
  t.equal(await stored(), '');
});

await t.test('apply sets the action and leaves namespaces out', async (t) => {
  const all = [waiver, owner, NEEDS_LABEL];
  const tuning = ['--enforcement-action=warn', '--exclude-namespace=kube-*'];
  t.hasStrict(await applyThese(all, ...tuning), { code: 0, stderr: '' });
  const tried = (namespace) => bed.tryApply(pod('web', { namespace }), '--dry-run=server');
  t.match(await tried('default'), { code: 0, stderr: /Warning: .*missing label owner/ });
  t.hasStrict(await tried('kube-public'), { code: 0, stderr: '' });
  t.match((await applyThese(all, '--dry-run', ...tuning)).stdout, /^(.* is unchanged\n){3}$/);
  t.match((await applyThese(all, '--dry-run')).stdout, /NeedsLabel owner would be changed/);
  await applyThese(all);
  t.equal((await tried('kube-public')).code, 1);
});

await t.test('--prune deletes only what the same set applied, and what nothing else needs', async (t) => {
  const pruned = async (...args) =>
    (await applyThese(...args, '--prune')).stdout.replace(/.* (applied|is unchanged)\n/g, '');
  const left = async () => (await bed.get('needslabel')).items.map(({ metadata }) => metadata.name);
  const [shared, copy] = [needsLabel('shared', 'owner'), needsLabel('copy', 'owner')];
  await applyThese([shared]);
  await applyThese([shared], '--set=other');
  await bed.apply({ ...copy, metadata: { name: 'copy', labels: { 'set.gatehouse.dev/default': 'true' } } });
  const rest = [
    {
      apiVersion: 'syncset.gatekeeper.sh/v1alpha1',
      kind: 'SyncSet',
      metadata: { name: 'rest' },
      spec: { gvks: [] },
    },
  ];
  await applyThese(rest);
  const outcome = (verb) =>
    `NeedsLabel owner ${verb}\nNeedsLabel shared is kept: the set other has it too\n` +
    `NamespacedPolicyException shop/legacy ${verb}\nConstraintTemplate needslabel is kept: NeedsLabel copy needs it\n`;
  t.equal(await pruned(rest, '--dry-run'), outcome('would be pruned'));
  t.strictSame(await left(), ['copy', 'owner', 'shared']);
  t.equal(await pruned(rest), outcome('pruned'));
  t.strictSame(await left(), ['copy', 'shared']);

  await bed.kubectl('delete', 'needslabel', 'copy');
  t.equal(await pruned(rest, '--set=other'), 'NeedsLabel shared pruned\n');
  t.equal(await pruned(rest), 'ConstraintTemplate needslabel pruned\n');
});

await t.test('a bundle goes in with one command, and is in force when that returns', async (t) => {
  t.match(await apply('--bundle=baseline'), {
    code: 0,
    stdout: /PodSecurityStandards pod-security-baseline applied/,
  });
  const privileged = sample('pod-security/no-privileged-containers/samples/privileged.yaml');
  t.match(await bed.tryKubectl(['create', '-f', privileged]), {
    code: 1,
    stderr: /\[pod-security-baseline\] container "app" is privileged/,
  });
  const workload = sample('pod-security/no-privileged-containers/samples/workload.yaml');
  t.match(await bed.tryKubectl(['create', '-f', workload]), {
    code: 1,
    stderr: /\[Implied by .*is privileged/,
  });
});

await t.test('kubectl debug is judged', async (t) => {
  await bed.kubectl('create', '-f', sample('pod-security/pod-security-standards/samples/plain.yaml'));
  const debug = (profile) =>
    bed.tryKubectl([
      'debug',
      '-n',
      'shop',
      'web',
      '--image=debug:1',
      `--container=${profile}`,
      `--profile=${profile}`,
    ]);
  t.match(await debug('sysadmin'), { code: 1, stderr: /container "sysadmin" is privileged/ });
  t.match(await debug('baseline'), { code: 0 });
});

await t.test('kubectl scale is judged, to zero too', async (t) => {
  const policy = 'resources/replica-bounds';
  await bed.kubectl('create', '-f', sample(`${policy}/samples/within.yaml`));
  t.match(
    await apply('-f', sample(`${policy}/template.yaml`), '-f', sample(`${policy}/samples/constraint.yaml`)),
    { code: 0 },
  );
  const scale = (replicas) =>
    bed.tryKubectl(['scale', '-n', 'shop', 'deployment/web', `--replicas=${replicas}`]);
  t.match(await scale(0), { code: 1, stderr: /replicas is 0; use at least 2/ });
  t.match(await scale(21), { code: 1, stderr: /use at most 20/ });
  t.match(await scale(3), { code: 0 });
});

await t.test('a constraint without its template is named when the wait ends', async (t) => {
  t.match(await apply('--timeout=1s', '-f', sample('network/ingress-tls/samples/constraint.yaml')), {
    code: 1,
    stderr: /constraint\.yaml:1.* serves no kind IngressTLS/,
  });
});

await t.test('the API server accepts every template and sample constraint, with no warning', async (t) => {
  const folders = readLibrary().map(({ folder }) => folder);
  const templates = folders.flatMap((folder) => ['-f', sample(`${folder}/template.yaml`)]);
  t.match(await bed.tryKubectl(['apply', '--server-side', '--force-conflicts', ...templates]), {
    code: 0,
    stderr: /^$/,
  });
  t.match(await apply(...templates), { code: 0 });
  const constraints = folders
    .flatMap((folder) =>
      readFileDocuments(sample(`${folder}/suite.yaml`))[0]
        .object.tests.filter(({ invalid }) => !invalid)
        .map((test) => `${folder}/${test.constraint}`),
    )
    .flatMap((file) => ['-f', sample(file)]);
  const { code, stderr } = await bed.tryKubectl([
    'apply',
    '--server-side',
    '--force-conflicts',
    '--dry-run=server',
    ...constraints,
  ]);
  t.equal(code, 0, 'exit code', { stderr });
  t.strictSame(
    stderr
      .split('\n')
      .filter((line) => line && !/would |no impact preview|generates nothing: --generate-kind/.test(line)),
    [],
    'but for the impact preview, and that this installation may generate nothing',
  );
});
