import t from 'tap';
import { CONVERSIONS } from '../../engine/families/gatehouse/family.js';
import { CRDS, namespacedResource, PODS, VALIDATING_WEBHOOKS } from '../../controllers/kube/resources.js';
import {
  NAMESPACE,
  NEEDS_LABEL,
  needsLabel,
  pod,
  projectPath,
  startBesideCluster,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
const replica = await startBesideCluster(bed);

await t.test('serve --webhook-url sets an empty cluster up, and is in force once ready', async (t) => {
  const broken = structuredClone(NEEDS_LABEL);
  broken.spec.targets[0].rego += '\n}';
  t.match(await bed.tryApply(broken), { code: 1, stderr: /rego:\d+:\d+/ });
  t.ok(await bed.get('namespace', NAMESPACE));
  t.ok(await bed.client.find(CRDS, { name: 'policyexceptions.gatehouse.dev' }));
  const { webhooks } = await bed.client.get(VALIDATING_WEBHOOKS, {
    name: 'gatehouse-validating-webhook-configuration',
  });
  t.match(webhooks[0], {
    failurePolicy: 'Fail',
    clientConfig: { url: `https://127.0.0.1:${replica.ports.webhook}/v1/admit` },
  });

  await bed.enforce(NEEDS_LABEL, needsLabel('needs-owner', 'owner'));
  t.match(await bed.verdict(PODS, pod('bad')), /\[needs-owner\] missing label owner/);
  t.equal(await bed.verdict(PODS, pod('good', { labels: { owner: 'a' } })), 'admitted');
  t.equal(await bed.verdict(PODS, pod('exempt', { namespace: 'kube-system' })), 'admitted');
});

await t.test('a Conversion works from the moment that a process with a new CA is ready', async (t) => {
  const files = ['crd', 'conversion'].map(
    (name) => `--filename=${projectPath(`examples/conversion/${name}.yaml`)}`,
  );
  await bed.kubectl('apply', ...files);
  await bed.ready(CONVERSIONS, 'databases');
  const databases = namespacedResource('example.com', 'v1alpha1', 'Database', 'databases');
  const database = {
    apiVersion: 'example.com/v1alpha1',
    kind: 'Database',
    metadata: { name: 'orders', namespace: 'default' },
    spec: { hostPort: 'db:5432' },
  };
  await bed.client.create(databases, database);
  const specs = async () => (await bed.client.list(databases)).map(({ spec }) => spec);

  await replica.stop();
  const moved = await startBesideCluster(bed, ['--lease-duration=3']);
  t.strictSame(await specs(), [database.spec]);
  // At another address it is another replica, so the next one must first wait for this one's Lease.
  await moved.stop('SIGKILL');
  await replica.start();
  t.strictSame(await specs(), [database.spec]);
  await bed.kubectl('delete', ...files);
});

await t.test('with no Service to hide it, a starting process admits nothing unjudged', async (t) => {
  const kinds = [{ apiGroups: ['*'], kinds: ['CustomResourceDefinition', 'Namespace'] }];
  await bed.enforce(needsLabel('on-what-it-writes-itself', 'owner', { match: { kinds } }));
  for (const signal of ['SIGKILL', 'SIGTERM']) {
    const verdicts = new Set();
    let restarting = true;
    const restart = replica.restart(signal).finally(() => (restarting = false));
    while (restarting) verdicts.add(await bed.verdict(PODS, pod('bad')));
    await restart;
    t.notOk(verdicts.has('admitted'), signal);
    t.match(await bed.verdict(PODS, pod('bad')), /\[needs-owner\] missing label owner/);
  }
});

await t.test('a user who may not set the cluster up is told so', async (t) => {
  const token = await bed
    .kubectl('create', 'serviceaccount', 'nobody')
    .then(() => bed.kubectl('create', 'token', 'nobody'));
  const kubeconfig = bed.controlPlane.kubeconfigFor('nobody', { token: token.trim() });
  const args = ['--port=0', '--health-addr=0', '--metrics-addr=0', '--webhook-url=https://127.0.0.1:1'];
  const { code, stderr } = await bed.gatehouse(['serve', `--kubeconfig=${kubeconfig}`, ...args]);
  t.equal(code, 1);
  t.match(stderr, /cannot create the namespace gatehouse-system: .*forbidden/);
  t.notMatch(stderr, /^\s+at /m);
});
