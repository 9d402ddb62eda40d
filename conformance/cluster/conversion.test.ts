import t from 'tap';
import { readFileDocuments } from '../../cli/files/documents.js';
import { CONVERSIONS } from '../../engine/families/gatehouse/family.js';
import { findCondition } from '../../controllers/kube/conditions.js';
import { CRDS, namespacedResource } from '../../controllers/kube/resources.js';
import {
  release,
  RELEASE_MOVES,
  releaseConversion,
  releaseCrd,
} from '../../engine/conversion/releases.fixture.js';
import {
  constraint,
  eventually,
  NAMESPACE,
  projectPath,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
const gatehouse = await startGatehouse(bed, { replicas: 2 });

const [CRD, CONVERSION] = ['crd', 'conversion'].map(
  (name) => readFileDocuments(projectPath(`examples/conversion/${name}.yaml`))[0].object,
);
const DATA = 'gatehouse.dev/conversion-data';
const ALPHA = 'databases.v1alpha1.example.com';
const HUB = 'databases.v1.example.com';
const resourceAt = (version) => namespacedResource('example.com', version, 'Database', 'databases');
const database = (version, name, spec, annotations) => ({
  apiVersion: `example.com/${version}`,
  kind: 'Database',
  metadata: { name, namespace: 'default', annotations },
  spec,
});
const specOf = async (type, name) => (await bed.get(type, name)).spec;
const webhookOf = async (name) => (await bed.client.get(CRDS, { name })).spec.conversion;
const notReady = (name, reason) =>
  eventually(`${name} to report ${reason}`, async () => {
    const ready = findCondition(await bed.client.get(CONVERSIONS, { name }), 'Ready');
    return ready?.reason === reason && ready.message;
  });

t.test('a Conversion waits for its CRD, then points it at the webhook', async (t) => {
  await bed.apply(CONVERSION);
  t.match(await notReady('databases', 'LoadFailed'), 'databases.example.com was not found');
  await bed.apply(CRD);
  const { metadata } = await bed.ready(CONVERSIONS, 'databases');
  t.strictSame(metadata.finalizers, ['gatehouse.dev/conversion']);
  t.match(await webhookOf('databases.example.com'), {
    strategy: 'Webhook',
    webhook: { clientConfig: { service: { namespace: NAMESPACE, path: '/v1/convert' }, caBundle: String } },
  });
});

t.test('objects are written and read in either version, singly and as a list', async (t) => {
  await bed.apply([
    database('v1alpha1', 'old', { hostPort: 'db:5432' }),
    database('v1', 'new', { host: 'db', port: 6432, tls: true }),
  ]);
  t.strictSame(await specOf(HUB, 'old'), { host: 'db', port: 5432 });
  t.strictSame(await specOf(ALPHA, 'new'), { hostPort: 'db:6432' });
  const specs = async (type) => (await bed.get(type)).items.map(({ spec }) => spec);
  t.strictSame(await specs(ALPHA), [{ hostPort: 'db:6432' }, { hostPort: 'db:5432' }]);
  t.strictSame(await specs(HUB), [
    { host: 'db', port: 6432, tls: true },
    { host: 'db', port: 5432 },
  ]);
});

t.test('tls survives every way to update through v1alpha1', async (t) => {
  const manifest = (port) => database('v1alpha1', 'new', { hostPort: `db:${port}` });
  const updates = {
    patch: (port) =>
      bed.kubectl('patch', ALPHA, 'new', '--type=merge', `--patch={"spec":{"hostPort":"db:${port}"}}`),
    apply: (port) => bed.apply(manifest(port)),
    'server-side apply': (port) => bed.apply(manifest(port), '--server-side', '--force-conflicts'),
    replace: (port) => bed.tryKubectl(['replace', '-f', '-'], { input: JSON.stringify(manifest(port)) }),
  };
  for (const [index, [way, update]] of Object.entries(updates).entries()) {
    await update(index + 1);
    const { metadata, spec } = await bed.get(HUB, 'new');
    t.strictSame(
      [spec, metadata.annotations?.[DATA]],
      [{ host: 'db', port: index + 1, tls: true }, undefined],
      way,
    );
  }
});

t.test('a failing conversion names the object and the cause', async (t) => {
  const { stderr } = await bed.tryApply(database('v1alpha1', 'broken', { hostPort: 'db:none' }));
  t.match(
    stderr,
    /conversion webhook .* failed: cannot convert Database default\/broken .*spec.versions\[0\].toHub: \S/,
  );
});

t.test('the annotation is held to the schema and the constraints', async (t) => {
  await bed.enforce(
    template('Tls', 'violation[{"msg": "tls is off"}] { input.review.object.spec.tls == false }'),
    constraint('Tls', 'tls', { match: { kinds: [{ apiGroups: ['example.com'], kinds: ['Database'] }] } }),
  );
  const forged = async (value) => {
    const data = JSON.stringify({ format: 1, versions: { v1: [{ path: ['spec', 'tls'], value }] } });
    return (await bed.tryApply(database('v1alpha1', 'forged', { hostPort: 'db:1' }, { [DATA]: data })))
      .stderr;
  };
  t.match(await forged('yes'), 'spec.tls: must be of type boolean');
  t.match(await forged(false), '[tls] tls is off');
  const huge = database('v1', 'huge', { storage: { class: 'x'.repeat(300_000) } });
  await t.rejects(bed.client.create(resourceAt('v1'), huge), { message: 'do not fit in the annotation' });
});

const SHIP = { script: 'ship', onError: 'RetryForever', token: 'ship-token', shell: 'sh' };
const RELEASE = release(
  'v1',
  { waves: [{ name: 'roll', actions: [{ script: 'canary', token: 'x' }, SHIP] }] },
  'kube-system',
);
const actionsOf = async () =>
  (await bed.get('releases.v1.example.com', 'shop', '-n', 'kube-system')).spec.waves[0].actions;
const replaceJobs = (...jobs) =>
  bed.tryKubectl(['replace', '-f', '-'], {
    input: JSON.stringify(release('v1alpha1', { rings: [{ label: 'roll', jobs }] }, 'kube-system')),
  });
const moves = RELEASE_MOVES.with(3, { ...RELEASE_MOVES[3], to: 'spec.waves[*].actions[*].scrpit' });

t.test('in an exempt namespace too, hidden fields follow their item through a replace', async (t) => {
  await bed.apply(releaseCrd());
  t.match((await bed.tryApply(releaseConversion({ moves }))).stderr, 'moves[3].to: v1 has no field');
  await bed.apply(releaseConversion());
  await bed.ready(CONVERSIONS, 'releases');
  await bed.apply(RELEASE);
  t.match((await replaceJobs({ run: 'deliver', onError: 'retry' })).stderr, 'cannot tell which list item');
  const { stderr } = await replaceJobs({ run: 'ship', onError: 'retry' }, { run: 'announce' });
  t.match(stderr, /^Warning: .*actions\[0\] \(token\) are removed with it\n$/);
  t.strictSame(await actionsOf(), [SHIP, { script: 'announce', shell: 'sh' }]);
});

t.test(
  'a Conversion that does not fit, and was stored unchecked, leaves the last good one in force',
  async (t) => {
    await bed.applyUnchecked(releaseConversion({ moves }));
    t.match(await notReady('releases', 'LoadFailed'), /has no field.*\n.*generation 1, stays in force/);
    await gatehouse.restart();
    await replaceJobs({ run: 'ship', onError: 'retry' });
    t.strictSame(await actionsOf(), [SHIP]);
    t.equal((await bed.client.get(CONVERSIONS, { name: 'releases' })).status.lastGood.generation, 1);
  },
);

t.test('a list larger than any one request may be converts', async (t) => {
  for (let index = 0; index < 10; index++) {
    await bed.client.create(
      resourceAt('v1'),
      database('v1', `large-${index}`, { storage: { size: '1'.repeat(1_000_000) } }),
    );
  }
  t.equal(
    (await bed.client.list(resourceAt('v1alpha1'))).filter(({ spec }) => spec.size?.length === 1_000_000)
      .length,
    10,
  );
});

t.test('the CRD follows a new CA, and is healed', async (t) => {
  const caBundle = async () => (await webhookOf('databases.example.com')).webhook?.clientConfig.caBundle;
  const before = await caBundle();
  await bed.kubectl(
    'patch',
    'crd',
    'databases.example.com',
    '--type=merge',
    '--patch={"spec":{"conversion":{"strategy":"None","webhook":null}}}',
  );
  await eventually('the webhook to come back', async () => (await caBundle()) === before);
  await bed.kubectl('delete', 'secret', 'gatehouse-webhook-cert', `--namespace=${NAMESPACE}`);
  await eventually('a new CA', async () => (await caBundle()) !== before);
  await bed.apply(database('v1alpha1', 'rotated', { hostPort: 'db:9' }));
  t.strictSame(await specOf(HUB, 'rotated'), { host: 'db', port: 9 });
});

t.test("another webhook's CRD, a second Conversion and Gatehouse's own CRDs are refused", async (t) => {
  const naming = (name, crd) => ({ ...CONVERSION, metadata: { name }, spec: { ...CONVERSION.spec, crd } });
  const foreign = {
    strategy: 'Webhook',
    webhook: { clientConfig: { url: 'https://127.0.0.1:1/convert' }, conversionReviewVersions: ['v1'] },
  };
  const caches = {
    ...CRD,
    metadata: { name: 'caches.example.com' },
    spec: { ...CRD.spec, names: { kind: 'Cache', plural: 'caches' }, conversion: foreign },
  };
  await bed.apply([caches, naming('caches', 'caches.example.com')]);
  t.match(await notReady('caches', 'ForeignWebhook'), 'is converted by https://127.0.0.1:1/convert');
  await bed.kubectl('delete', 'conversion', 'caches');
  t.strictSame(await webhookOf('caches.example.com'), foreign);

  t.match(
    (await bed.tryApply(naming('second', 'databases.example.com'))).stderr,
    'already converted by the Conversion databases',
  );
  t.match(
    (await bed.tryApply(naming('own', 'constrainttemplates.templates.gatekeeper.sh'))).stderr,
    'cannot depend on its webhook',
  );
  t.strictSame(await webhookOf('constrainttemplates.templates.gatekeeper.sh'), { strategy: 'None' });
});

t.test('a finalizer keeps the Conversion working until its CRD is down to one version', async (t) => {
  await bed.kubectl('delete', 'conversion', 'databases', '--wait=false');
  t.match(await notReady('databases', 'StillNeeded'), 'still serves or stores v1alpha1 and v1');
  await bed.apply(database('v1alpha1', 'late', { hostPort: 'db:7' }));
  t.strictSame(await specOf(HUB, 'late'), { host: 'db', port: 7 });

  await bed.client.patch(
    CRDS,
    { name: 'databases.example.com' },
    [{ op: 'replace', path: '/spec/versions/0/served', value: false }],
    { type: 'json' },
  );
  await eventually(
    'the Conversion to go',
    async () => !(await bed.client.find(CONVERSIONS, { name: 'databases' })),
  );
  t.strictSame(await webhookOf('databases.example.com'), { strategy: 'None' });
});

t.test(
  'with the older version in storage tls survives too, and CRD and Conversion go together',
  async (t) => {
    const versions = CRD.spec.versions.map((version) => ({ ...version, storage: !version.storage }));
    await bed.apply([{ ...CRD, spec: { ...CRD.spec, versions } }, CONVERSION]);
    await bed.ready(CONVERSIONS, 'databases');
    await bed.apply(database('v1', 'stored-old', { host: 'db', port: 1, tls: true }));
    await bed.apply(database('v1alpha1', 'stored-old', { hostPort: 'other:2' }));
    t.strictSame(await specOf(HUB, 'stored-old'), { host: 'other', port: 2, tls: true });
    t.match(
      (await bed.tryApply(database('v1alpha1', 'broken', { hostPort: 'db:none' }))).stderr,
      /denied the request: Database default\/broken: cannot be converted to v1: .*toHub: \S/,
      'what could be stored, but would break lists in v1, is refused',
    );
    await t.resolves(
      bed.kubectl('delete', 'conversion/databases', 'crd/databases.example.com', '--timeout=60s'),
    );
  },
);
