import t from 'tap';
import { findCondition } from '../../controllers/kube/conditions.js';
import { constraintResource, TEMPLATES } from '../../engine/families/gatekeeper/kinds.js';
import {
  API_SERVICES,
  clusterResource,
  CONFIG_MAPS,
  CRDS,
  EVENTS,
  LEASES,
  namespacedResource,
  NAMESPACES,
  PODS,
  skeletonOf,
  VALIDATING_WEBHOOKS,
} from '../../controllers/kube/resources.js';
import {
  constraint,
  eventually,
  NAMESPACE,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  openCrd,
  pod,
  POD_KINDS,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
const { client } = bed;
const gatehouse = await startGatehouse(bed, {
  replicas: 2,
  values: { webhook: { ignoreLabelNamespaces: ['tools'] } },
});

const CONFIGURATION = { name: 'gatehouse-validating-webhook-configuration' };
const CONSTRAINTS = constraintResource('NeedsLabel');
const NODES = clusterResource('', 'v1', 'Node', 'nodes');
const WIDGETS = namespacedResource('test.example', 'v2', 'Widget', 'widgets');
const bare = (resource, name, inNamespace = 'default') =>
  skeletonOf(resource, resource.namespaced ? { namespace: inNamespace, name } : { name });
const coverageOf = async (name) => findCondition(await client.get(CONSTRAINTS, { name }), 'FullyCovered');

/** The validating rules, less those for policies themselves. */
async function rules() {
  const [{ rules }] = (await client.get(VALIDATING_WEBHOOKS, CONFIGURATION)).webhooks;
  return rules
    .filter(({ apiGroups: [group] }) => !/gatekeeper\.sh$|^gatehouse\.dev$/.test(group))
    .map(({ apiGroups, operations, resources }) => `${operations} ${apiGroups}: ${resources}`);
}

await t.test('the rules widen and narrow with the constraints', async (t) => {
  t.strictSame(await rules(), []);
  await bed.enforce(NEEDS_LABEL, needsLabel('pods', 'owner'));
  t.strictSame(await rules(), ['CREATE,UPDATE : pods,pods/ephemeralcontainers,pods/resize']);
  t.strictSame(
    (await client.get(CONSTRAINTS, { name: 'pods' })).status.byPod.map(({ id }) => id),
    gatehouse.replicas.map(({ name }) => name),
  );

  await bed.enforce(
    needsLabel('pods', 'owner', {
      enforcementAction: 'scoped',
      scopedEnforcementActions: [{ action: 'deny', enforcementPoints: [{ name: 'audit.gatekeeper.sh' }] }],
    }),
  );
  await eventually('the rules to narrow', async () => (await rules()).length === 0);
  await client.delete(CONSTRAINTS, { name: 'pods' });
});

await t.test('a constraint is enforced from the moment that it is Ready', async (t) => {
  for (const kind of ['ConfigMap', 'Secret', 'ServiceAccount', 'LimitRange', 'ResourceQuota']) {
    const resource = namespacedResource('', 'v1', kind, `${kind.toLowerCase()}s`);
    await bed.enforce(
      needsLabel('at-once', 'owner', { match: { kinds: [{ apiGroups: [''], kinds: [kind] }] } }),
    );
    const verdicts = await Promise.all([1, 2, 3, 4].map(() => bed.verdict(resource, bare(resource, 'bad'))));
    for (const verdict of verdicts) t.match(verdict, /\[at-once\] missing label owner/, kind);
  }
  await client.delete(CONSTRAINTS, { name: 'at-once' });
});

await t.test('a rule that has just been removed does not make the next constraint Ready', async (t) => {
  const eagerly = { intervalMs: 1 };
  const isReady = async () =>
    findCondition(await client.get(CONSTRAINTS, { name: 'again' }), 'Ready')?.status === 'True';
  for (let round = 1; round <= 8; round++) {
    await eventually('the rules to narrow', async () => (await rules()).length === 0, eagerly);
    await client.create(CONSTRAINTS, needsLabel('again', 'owner'));
    await eventually('the constraint to be Ready', isReady, eagerly);
    t.match(await bed.verdict(PODS, pod('bad')), /\[again\] missing label owner/, `round ${round}`);
    await client.delete(CONSTRAINTS, { name: 'again' });
  }
});

await t.test('DELETE and CONNECT are sent only for a template that names them', async (t) => {
  await client.create(PODS, pod('pinned', {}, { nodeName: 'absent' }));
  const kinds = [...POD_KINDS, { apiGroups: [''], kinds: ['PodExecOptions'] }];
  await bed.enforce(
    template(
      'Guard',
      'violation[{"msg": input.review.operation}] { true }',
      {},
      { operations: ['DELETE', 'CONNECT'] },
    ),
    constraint('Guard', 'guard', { match: { kinds } }),
  );
  await eventually('the old rules to go', async () => (await rules()).length === 2);
  t.strictSame(await rules(), ['CONNECT : pods/exec', 'DELETE : pods']);
  await t.rejects(client.delete(PODS, { namespace: 'default', name: 'pinned' }), /\[guard\] DELETE/);
  t.match(await bed.tryKubectl(['exec', 'pinned', '--', 'true']), { stderr: /\[guard\] CONNECT/ });
  await client.delete(constraintResource('Guard'), { name: 'guard' });
});

await t.test('a kind whose CRD comes later is covered from its first object', async (t) => {
  await bed.enforce(
    needsLabel('widgets', 'owner', { match: { kinds: [{ apiGroups: [WIDGETS.group], kinds: ['Widget'] }] } }),
  );
  t.match(await coverageOf('widgets'), {
    status: 'False',
    message: /does not serve: Widget in "test.example"/,
  });
  await client.create(CRDS, openCrd(WIDGETS, ['v1', 'v2']));
  t.match(await bed.untilVerdict(WIDGETS, bare(WIDGETS, 'first'), /^admitted|denied/), /missing label owner/);
  await client.delete(CONSTRAINTS, { name: 'widgets' });
});

await t.test('wiped rules and a wiped caBundle heal', async (t) => {
  await bed.enforce(needsLabel('pods', 'owner'));
  const wipe = ['/webhooks/0/rules', '/webhooks/0/clientConfig/caBundle'].map((path) => ({
    op: 'remove',
    path,
  }));
  await client.patch(VALIDATING_WEBHOOKS, CONFIGURATION, wipe, { type: 'json' });
  await eventually('the rules', async () => (await rules()).length > 0);
  t.ok(await bed.untilVerdict(PODS, pod('bad'), /missing label owner/));
  await client.delete(CONSTRAINTS, { name: 'pods' });
});

await t.test('a rule stays while nobody can tell which kinds its group has', async (t) => {
  const name = 'v1.down.example';
  const service = { namespace: 'default', name: 'absent' };
  const spec = { group: 'down.example', version: 'v1', groupPriorityMinimum: 1, versionPriority: 1, service };
  await client.create(API_SERVICES, { ...bare(API_SERVICES, name), spec });
  const earlierRules = ['down.example', 'apps'].map((group) => ({
    op: 'add',
    path: '/webhooks/0/rules/-',
    value: { apiGroups: [group], apiVersions: ['*'], operations: ['CREATE'], resources: ['mice'] },
  }));
  const mice = async () => (await rules()).filter((rule) => rule.includes('mice'));
  await eventually('the group to be seen as down', async () => {
    await client.patch(VALIDATING_WEBHOOKS, CONFIGURATION, earlierRules, { type: 'json' });
    await eventually(
      'the rule of a known group to go',
      async () => !(await mice()).includes('CREATE apps: mice'),
    );
    return (await mice()).length > 0;
  });
  t.strictSame(await mice(), ['CREATE down.example: mice']);
  await client.delete(API_SERVICES, { name });
  await eventually('the rule to go with its group', async () => (await mice()).length === 0);
});

await t.test('only an exempt namespace may carry the ignore label', async (t) => {
  const ignored = { 'admission.gatekeeper.sh/ignore': 'yes' };
  t.match(await bed.verdict(NAMESPACES, namespace('sneaky', ignored)), /Only exempt namespace/);
  await client.create(NAMESPACES, namespace('tools', ignored));
  const plain = await client.create(NAMESPACES, namespace('plain'));
  const labelled = { ...plain, metadata: { ...plain.metadata, labels: ignored } };
  for (const subresource of ['status', 'finalize'])
    await t.rejects(
      client.update(NAMESPACES, labelled, { subresource }),
      /Only exempt namespace/,
      subresource,
    );
});

await t.test('a cold start succeeds with a converted kind in the inventory', async (t) => {
  await client.create(WIDGETS, bare(WIDGETS, 'stored'));
  await bed.apply({
    apiVersion: 'gatehouse.dev/v1alpha1',
    kind: 'Conversion',
    metadata: { name: 'widgets' },
    spec: {
      crd: 'widgets.test.example',
      hub: 'v1',
      versions: [{ name: 'v2', moves: [{ from: 'spec.b', to: 'spec.a' }] }],
    },
  });
  await bed.ready(clusterResource('gatehouse.dev', 'v1alpha1', 'Conversion', 'conversions'), 'widgets');
  const rego =
    'violation[{"msg": "a Widget has this name"}] { data.inventory.namespace[_]["test.example/v2"].Widget[input.review.name] }';
  await bed.enforce(
    template('NoWidget', rego),
    constraint('NoWidget', 'no-widget', { match: { kinds: POD_KINDS } }),
  );

  await gatehouse.stop('SIGKILL');
  // Restarted, the API server has no converted objects in its cache either.
  await bed.controlPlane.restartApiServer();
  await gatehouse.start();
  t.match(
    await bed.verdict(PODS, pod('stored')),
    /\[no-widget\] (a Widget has this name|.*not synced)/,
    'never a wrong allow',
  );
  await bed.untilVerdict(PODS, pod('stored'), /a Widget has this name/);
  await bed.untilVerdict(PODS, pod('other'), /^admitted$/);
  await client.delete(TEMPLATES, { name: 'nowidget' });
});

await t.test('a constraint that matches everything says what is left out', async (t) => {
  const everyOperation = structuredClone(NEEDS_LABEL);
  everyOperation.spec.targets[0].operations = ['*'];
  await bed.enforce(everyOperation, needsLabel('everything', 'owner', { match: {} }));
  const { status, message } = await coverageOf('everything');
  t.equal(status, 'False');
  t.match(message, `the exempt namespaces: ${NAMESPACE}, kube-system, tools`);
  for (const kind of ['Node', 'Lease', 'Event', 'CustomResourceDefinition', 'APIService'])
    t.match(message, new RegExp(`\\b${kind}\\b`));
  for (const resource of [CONFIG_MAPS, NAMESPACES, WIDGETS])
    t.match(await bed.verdict(resource, bare(resource, 'bad')), /missing label owner/);
});

await t.test('with every replica down, the cluster can still be run and the policy removed', async (t) => {
  await gatehouse.stop('SIGKILL');
  t.match(
    await bed.verdict(PODS, pod('any', { labels: { owner: 'a' } })),
    /failed calling webhook/,
    'it fails closed',
  );

  const event = { ...bare(EVENTS, 'event'), involvedObject: { kind: 'Node', name: 'node' } };
  const vital = [
    [NODES, bare(NODES, 'node')],
    [LEASES, bare(LEASES, 'lease')],
    [EVENTS, event],
    [CRDS, openCrd({ ...WIDGETS, kind: 'Other', plural: 'others' })],
  ];
  for (const [resource, object] of vital) {
    const { metadata } = await client.create(resource, object);
    await client.patch(resource, metadata, { metadata: { labels: { written: 'again' } } });
    t.ok(await client.delete(resource, metadata), `${resource.kind} is created, updated and deleted`);
  }
  for (const exempt of [NAMESPACE, 'kube-system', 'tools'])
    t.equal(await bed.verdict(PODS, pod('rescue', { namespace: exempt })), 'admitted');
  t.match(await bed.kubectl('delete', 'needslabel', 'everything'), /deleted/);
  t.match(await bed.kubectl('delete', 'constrainttemplate', 'needslabel'), /deleted/);

  await gatehouse.start();
  await bed.untilVerdict(PODS, pod('any'), /^admitted$/);
  await eventually('the rules to narrow', async () => !(await rules()).join().includes('pods'));
});
