// The cluster comes up, and Gatehouse can be repaired, while every replica is down.
import t from 'tap';
import { clusterResource, CONFIG_MAPS, PODS, SECRETS, skeletonOf } from '../../controllers/kube/resources.js';
import {
  constraint,
  NAMESPACE,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  run,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';
import { applyMutators } from './harness/mutators.js';
import { NODE_PROGRAMS } from './harness/programs.js';

const RBAC = 'rbac.authorization.k8s.io';
const CLUSTER_ROLES = clusterResource(RBAC, 'v1', 'ClusterRole', 'clusterroles');
const DOWN = /failed calling webhook/;

const bed = await TestBed.start(t, { programs: NODE_PROGRAMS });
const values = { bundles: ['rbac'] };
const gatehouse = await startGatehouse(bed, { values });

const bare = (resource, name) =>
  skeletonOf(resource, { name, namespace: resource.namespaced ? 'default' : undefined });
const matching = (kind) => ({ kinds: [{ apiGroups: [''], kinds: [kind] }] });
const annotate = (object) => bed.tryKubectl(['annotate', object, 'tried=yes', '--dry-run=server']);

await t.test(
  'a warning is given once, and while Gatehouse is down only what could be denied is refused',
  async (t) => {
    await bed.enforce(
      NEEDS_LABEL,
      template(
        'Stamp',
        'patch := [{"op": "add", "path": "/metadata/annotations", "value": {"stamp": "yes"}}]',
      ),
      needsLabel('denies', 'owner', { match: { kinds: POD_KINDS } }),
      needsLabel('warns', 'team', {
        enforcementAction: 'warn',
        match: { kinds: [{ apiGroups: [''], kinds: ['*'] }] },
      }),
      needsLabel('tries', 'team', { enforcementAction: 'dryrun', match: matching('Secret') }),
      constraint('Stamp', 'would-patch', { enforcementAction: 'warn', match: matching('Secret') }),
    );
    for (const object of [bare(CONFIG_MAPS, 'plain'), pod('owned', { labels: { owner: 'shop' } })])
      t.equal(
        (await bed.tryApply(object, '--dry-run=server')).stderr,
        'Warning: [warns] missing label team\n',
      );
    t.match(await gatehouse.replica.metrics(), /^gatehouse_constraint_warnings_total\{.*"warns".*\} 2$/m);

    await gatehouse.stop('SIGKILL');
    t.equal(await bed.verdict(CONFIG_MAPS, bare(CONFIG_MAPS, 'plain')), 'admitted');
    t.equal(await bed.verdict(SECRETS, bare(SECRETS, 'plain')), 'admitted');
    t.match(await bed.verdict(PODS, pod('owned', { labels: { owner: 'shop' } })), DOWN);
    await gatehouse.start();
  },
);

await t.test("Gatehouse's own ClusterRole, binding and CRDs are judged while it is up", async (t) => {
  await applyMutators(bed, {
    apiVersion: 'mutations.gatekeeper.sh/v1',
    kind: 'AssignMetadata',
    metadata: { name: 'everything' },
    spec: { location: 'metadata.annotations.seen', parameters: { assign: { value: 'yes' } } },
  });
  const crds = { apiGroups: ['apiextensions.k8s.io'], kinds: ['CustomResourceDefinition'] };
  await bed.enforce(
    needsLabel('everything', 'owner', { match: { kinds: [{ apiGroups: ['*'], kinds: ['*'] }, crds] } }),
  );
  for (const object of [
    'clusterrole/gatehouse',
    'clusterrolebinding/gatehouse',
    'crd/conversions.gatehouse.dev',
  ])
    t.match(
      (await annotate(object)).stderr,
      /denied the request: \[everything\] missing label owner/,
      object,
    );
  const generated = {
    ...bare(CLUSTER_ROLES, ''),
    metadata: { generateName: 'any-', labels: { owner: 'shop' } },
  };
  t.equal(await bed.verdict(CLUSTER_ROLES, generated), 'admitted', 'a request with no name');
});

await t.test('while it is down, helm upgrades and rolls it back', async (t) => {
  await gatehouse.stop('SIGKILL');
  const mayReadMice = async () => JSON.stringify(await bed.get('clusterrole', 'gatehouse')).includes('mice');
  await gatehouse.helm('upgrade', {
    ...values,
    rbac: { extraRules: [{ apiGroups: [''], resources: ['mice'], verbs: ['get'] }] },
  });
  t.equal(await mayReadMice(), true);
  await bed.helm('rollback', 'gatehouse', `--namespace=${NAMESPACE}`);
  t.equal(await mayReadMice(), false);
  for (const object of ['clusterrole/view', 'clusterrolebinding/cluster-admin'])
    t.match((await annotate(object)).stderr, DOWN, object);
  t.match(
    (await bed.tryKubectl(['create', 'role', 'gatehouse', '--verb=get', '--resource=pods'])).stderr,
    DOWN,
  );
});

await t.test('the API server restores its roles, and is upgraded', async (t) => {
  const version = async () => (await bed.client.request({ path: '/version' })).minor;
  t.equal(await version(), '34');
  await bed.kubectl('delete', 'clusterrole,clusterrolebinding', 'system:basic-user');
  await bed.controlPlane.upgradeApiServer();
  t.equal(await version(), '37');
  t.ok(await bed.get('clusterrolebinding', 'system:basic-user'));
  t.match(await bed.verdict(CONFIG_MAPS, bare(CONFIG_MAPS, 'plain')), DOWN, 'with the policies in force');
});

await t.test('a Service in an exempt namespace gets its address', async (t) => {
  await bed.kubectl('create', 'service', 'clusterip', 'dns', '--tcp=53', '--namespace=kube-system');
  const { spec } = await bed.get('service', 'dns', '--namespace=kube-system');
  t.equal((await bed.get('ipaddress', spec.clusterIP)).spec.parentRef.name, 'dns');
});

await t.test('a node joins', async (t) => {
  const subject = '/O=system:nodes/CN=system:node:node';
  const { stdout } = await run([
    'openssl',
    'req',
    '-new',
    '-newkey',
    'ed25519',
    '-nodes',
    '-keyout',
    `${bed.directory}/node.key`,
    '-subj',
    subject,
  ]);
  const metadata = { name: 'node' };
  const written = [
    {
      apiVersion: 'certificates.k8s.io/v1',
      kind: 'CertificateSigningRequest',
      metadata,
      spec: {
        request: btoa(stdout),
        signerName: 'kubernetes.io/kube-apiserver-client-kubelet',
        usages: ['digital signature', 'client auth'],
      },
    },
    { apiVersion: 'v1', kind: 'Node', metadata },
    { apiVersion: 'storage.k8s.io/v1', kind: 'CSINode', metadata, spec: { drivers: [] } },
    {
      apiVersion: 'coordination.k8s.io/v1',
      kind: 'Lease',
      metadata: { ...metadata, namespace: 'kube-node-lease' },
    },
  ];
  const asKubelet = `--kubeconfig=${bed.controlPlane.kubeconfigOf('system:node:node')}`;
  for (const object of written) {
    const { code, stderr } = await bed.tryKubectl([asKubelet, 'create', '--validate=false', '--filename=-'], {
      input: JSON.stringify(object),
    });
    t.strictSame([code, stderr], [0, ''], object.kind);
  }
  t.match(await bed.kubectl('certificate', 'approve', 'node'), /approved/);
});

await t.test('and Gatehouse comes back, with every policy', async (t) => {
  await gatehouse.start();
  t.match(await bed.untilVerdict(PODS, pod('bad'), /denied/), /\[denies\] missing label owner/);
  const grant = ['create', 'clusterrolebinding', 'eve', '--clusterrole=cluster-admin', '--user=eve'];
  t.match((await bed.tryKubectl(grant)).stderr, /\[no-admin-bindings\]/);
});
