import t from 'tap';
import { findCondition } from '../../controllers/kube/conditions.js';
import { SYNC_SETS, TEMPLATES } from '../../engine/families/gatekeeper/kinds.js';
import {
  CONFIG_MAPS,
  CRDS,
  namespacedResource,
  NAMESPACES,
  PODS,
  SECRETS,
  skeletonOf,
} from '../../controllers/kube/resources.js';
import {
  constraint,
  eventually,
  NAMESPACE,
  namespace,
  openCrd,
  pod,
  POD_KINDS,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
const { client } = bed;
const GADGETS = namespacedResource('test.example', 'v1', 'Gadget', 'gadgets');
const ACCOUNTS = namespacedResource('', 'v1', 'ServiceAccount', 'serviceaccounts');
const readable = [
  { apiGroups: [''], resources: ['pods', 'configmaps', 'secrets', 'serviceaccounts'] },
  { apiGroups: [GADGETS.group, 'apiregistration.k8s.io'], resources: ['*'] },
];
const gatehouse = await startGatehouse(bed, { values: { rbac: { readable } } });

const create = (resource, name, inNamespace = 'default') =>
  client.create(resource, skeletonOf(resource, { namespace: inNamespace, name }));
const asking = (kind, name) => pod(name, { labels: { ask: kind } });
const inventoryOf = async (name) => findCondition(await client.get(TEMPLATES, { name }), 'InventorySynced');

/** Denies a Pod labelled `ask: <kind>` if the inventory holds an object of its name at `path`. */
function enforceTaken(kind, path) {
  const rego = `violation[{"msg": "taken"}] { data.inventory.namespace[_]${path}[input.review.object.metadata.name] }`;
  const match = { kinds: POD_KINDS, labelSelector: { matchLabels: { ask: kind } } };
  return bed.enforce(template(kind, rego), constraint(kind, 'taken', { match }));
}

async function sync(name, ...gvks) {
  await client.apply(SYNC_SETS, { ...skeletonOf(SYNC_SETS, { name }), spec: { gvks } });
  await bed.ready(SYNC_SETS, name);
}

await t.test('a kind that a template names is synced without any Config', async (t) => {
  await create(CONFIG_MAPS, 'early');
  await enforceTaken('Maps', '[_]["ConfigMap"]');
  t.match(
    await bed.verdict(PODS, asking('Maps', 'early')),
    /\[taken\] taken/,
    'from the moment that the constraint is Ready',
  );
  t.equal(await bed.verdict(PODS, asking('Maps', 'late')), 'admitted');
  t.match(await inventoryOf('maps'), { status: 'True', message: /v1 ConfigMap/ });

  await create(CONFIG_MAPS, 'late');
  await bed.untilVerdict(PODS, asking('Maps', 'late'), /taken$/);
  await client.delete(CONFIG_MAPS, { namespace: 'default', name: 'late' });
  await bed.untilVerdict(PODS, asking('Maps', 'late'), /^admitted$/);
  t.match(await gatehouse.replica.metrics(), /gatekeeper_sync\{kind="ConfigMap",status="active"\} [1-9]/);
});

await t.test("the Config's exclusions take a namespace out of the inventory, and put it back", async (t) => {
  await client.create(NAMESPACES, namespace('private'));
  await create(CONFIG_MAPS, 'hidden', 'private');
  await bed.untilVerdict(PODS, asking('Maps', 'hidden'), /taken$/);
  await bed.apply({
    apiVersion: 'config.gatekeeper.sh/v1alpha1',
    kind: 'Config',
    metadata: { name: 'config', namespace: NAMESPACE },
    spec: { match: [{ excludedNamespaces: ['private'], processes: ['sync'] }] },
  });
  await bed.untilVerdict(PODS, asking('Maps', 'hidden'), /^admitted$/);
  t.match(await bed.verdict(PODS, asking('Maps', 'early')), /taken$/);
  await bed.kubectl('delete', '-n', NAMESPACE, 'config.config.gatekeeper.sh/config');
  await bed.untilVerdict(PODS, asking('Maps', 'hidden'), /taken$/);
});

await t.test('where the kind is computed, the status says what to add', async (t) => {
  await create(ACCOUNTS, 'robot');
  await enforceTaken('Computed', '["v1"][input.review.object.spec.containers[0].env[0].value]');
  t.match(await inventoryOf('computed'), {
    status: 'False',
    reason: 'KindsUnknown',
    message: /rego:\d+:\d+ .* SyncSet/,
  });
  const robot = asking('Computed', 'robot');
  robot.spec.containers[0].env = [{ name: 'KIND', value: 'ServiceAccount' }];
  t.equal(await bed.verdict(PODS, robot), 'admitted');

  await sync('accounts', { group: '', version: 'v1', kind: 'ServiceAccount' });
  await bed.untilVerdict(PODS, robot, /taken$/);
  await client.delete(SYNC_SETS, { name: 'accounts' });
  await bed.untilVerdict(PODS, robot, /^admitted$/);
});

await t.test('Secrets are synced only when named, and reading them is an error until then', async (t) => {
  await create(SECRETS, 'password');
  await enforceTaken('Secrets', '["v1"]["Secret"]');
  t.match(await inventoryOf('secrets'), {
    status: 'False',
    reason: 'NotSynced',
    message: /kind: Secret.*SyncSet/,
  });
  for (const name of ['password', 'absent'])
    t.match(await bed.verdict(PODS, asking('Secrets', name)), /v1 Secret is not synced/);
  t.notMatch(await gatehouse.replica.metrics(), /kind="Secret"/);

  await sync('secrets', { group: '', version: 'v1', kind: 'Secret' });
  await bed.untilVerdict(PODS, asking('Secrets', 'password'), /taken$/);
  t.equal(await bed.verdict(PODS, asking('Secrets', 'absent')), 'admitted');
});

await t.test('a kind that is not served is empty, and is synced once it is', async (t) => {
  await enforceTaken('Gadgets', '["test.example/v1"]["Gadget"]');
  t.equal(await bed.verdict(PODS, asking('Gadgets', 'gizmo')), 'admitted');
  await client.create(CRDS, openCrd(GADGETS));
  await eventually('the CRD', () => create(GADGETS, 'gizmo'));
  await bed.untilVerdict(PODS, asking('Gadgets', 'gizmo'), /taken$/);
  await client.delete(CRDS, { name: 'gadgets.test.example' });
  await bed.untilVerdict(PODS, asking('Gadgets', 'gizmo'), /^admitted$/);
});

await t.test(
  'a kind that cannot be listed fails its readers, is named, and holds no replica back',
  async (t) => {
    await enforceTaken('Services', '["v1"]["Service"]');
    await gatehouse.restart('SIGKILL');
    t.match((await gatehouse.replica.readyz()).body, /the inventory of v1 Service.*forbidden/);
    t.match(await bed.verdict(PODS, asking('Services', 'any')), /v1 Service is not synced: .*forbidden/);
    t.match(await inventoryOf('services'), { status: 'False', reason: 'NotSynced', message: /forbidden/ });
    t.match(
      await bed.verdict(PODS, asking('Maps', 'early')),
      /taken$/,
      'ready means that the other kinds are loaded',
    );

    await gatehouse.helm('upgrade');
    await bed.condition(TEMPLATES, 'services', { type: 'InventorySynced', status: 'True' });
    t.match(
      await bed.verdict(PODS, asking('Services', 'kubernetes')),
      /taken$/,
      'it heals with the permission',
    );
  },
);
