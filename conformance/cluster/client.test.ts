import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import t from 'tap';
import { KubeClient } from '../../controllers/kube/client.js';
import { Discovery } from '../../controllers/kube/discovery.js';
import { EventRecorder } from '../../controllers/kube/events.js';
import { Informer } from '../../controllers/kube/informer.js';
import { Leadership } from '../../controllers/kube/leadership.js';
import {
  API_SERVICES,
  clusterResource,
  CONFIG_MAPS,
  CRDS,
  EVENTS,
  namespacedResource,
  NAMESPACES,
} from '../../controllers/kube/resources.js';
import { OwnedObjects } from '../../controllers/owned/owned-objects.js';
import { applyOnServer } from '../../controllers/owned/write-methods.js';
import { eventually, namespace, openCrd, TcpProxy, TestBed } from './harness/index.js';

// Without the watch cache, a watch is served from etcd's history, which a compaction takes away.
const bed = await TestBed.start(t, {
  apiServerArgs: ['--watch-cache-sizes=configmaps#0'],
});
const admin = bed.client;
const log = pino({ level: 'silent' });
const [adminToken] = readFileSync(join(bed.directory, 'tokens.csv'), 'utf8').split(',');

const configMap = (namespace, name, data = {}) => ({
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { namespace, name },
  data,
});

/** A client whose connections the test can cut. */
async function throughProxy(t) {
  const state = { open: true };
  const proxy = await new TcpProxy(() => (state.open ? [bed.controlPlane.ports.api] : [])).listen();
  const kubeconfig = bed.controlPlane.kubeconfigFor('proxied', { token: adminToken }, proxy.address.port);
  const client = await KubeClient.connect({ kubeconfig, watchSeconds: 1 });
  const lifetime = new AbortController();
  t.teardown(() => (lifetime.abort(), client.close(), proxy.close()));
  return { state, proxy, lifetime, context: { client, log, signal: lifetime.signal } };
}

await t.test('writes, pages and typed errors', async (t) => {
  await admin.create(NAMESPACES, namespace('crud'));
  for (const name of ['a', 'b', 'c']) await admin.create(CONFIG_MAPS, configMap('crud', name));
  const pages = [];
  const ours = { namespace: 'crud', fieldSelector: 'metadata.name!=kube-root-ca.crt' };
  for await (const { items } of admin.pages(CONFIG_MAPS, { ...ours, pageSize: 2 })) {
    pages.push([...items].map(({ kind, metadata }) => `${kind} ${metadata.name}`));
  }
  t.strictSame(pages, [['ConfigMap a', 'ConfigMap b'], ['ConfigMap c']]);

  const a = { namespace: 'crud', name: 'a' };
  const stale = await admin.get(CONFIG_MAPS, a);
  await admin.patch(CONFIG_MAPS, a, { data: { patched: 'é' } });
  t.strictSame((await admin.apply(CONFIG_MAPS, configMap('crud', 'a', { applied: '1' }))).data, {
    patched: 'é',
    applied: '1',
  });
  await t.rejects(admin.update(CONFIG_MAPS, stale), { status: 409, reason: 'Conflict' });
  await t.rejects(admin.create(CONFIG_MAPS, configMap('crud', 'a')), {
    status: 409,
    reason: 'AlreadyExists',
  });
  await t.rejects(admin.delete(CONFIG_MAPS, a, { preconditions: { uid: 'another' } }), { status: 409 });
  const [lean] = await admin.list(CONFIG_MAPS, { namespace: 'crud', metadataOnly: true });
  t.strictSame([lean.kind, lean.metadata.name, lean.data], ['ConfigMap', 'a', undefined]);
  t.strictSame([await admin.delete(CONFIG_MAPS, a), await admin.delete(CONFIG_MAPS, a)], [true, false]);
  t.equal(await admin.find(CONFIG_MAPS, a), undefined);
});

await t.test('a watch whose history was compacted lists again, and notices what went', async (t) => {
  const { state, proxy, context } = await throughProxy(t);
  await admin.create(NAMESPACES, namespace('compacted'));
  for (const name of ['kept', 'gone']) await admin.create(CONFIG_MAPS, configMap('compacted', name));
  const heard = [];
  let lists = 0;
  const informer = new Informer(context, CONFIG_MAPS, {
    namespace: 'compacted',
    changed: (key, object) => heard.push(`${object ? '+' : '-'}${key}`),
    synced: () => lists++,
  }).start();
  await informer.synced;
  heard.length = 0;

  state.open = false;
  proxy.sever();
  await admin.delete(CONFIG_MAPS, { namespace: 'compacted', name: 'gone' });
  await admin.create(CONFIG_MAPS, configMap('compacted', 'new'));
  await admin.create(CONFIG_MAPS, configMap('default', 'padding'));
  await bed.controlPlane.compactEtcd();
  state.open = true;

  await eventually('a second list', () => lists === 2);
  t.strictSame(heard, ['+compacted/new', '-compacted/gone']);
});

await t.test('a frozen watch is replaced, and misses nothing', async (t) => {
  const { proxy, context } = await throughProxy(t);
  const failures = [];
  const informer = new Informer(context, NAMESPACES, {
    failed: (error) => failures.push(error.message),
  }).start();
  await admin.create(NAMESPACES, namespace('before-freeze'));
  await eventually('the watch to be open', () => informer.get('before-freeze'));
  proxy.freeze();
  await admin.create(NAMESPACES, namespace('during-freeze'));
  await eventually('the missed Namespace', () => informer.get('during-freeze'));
  t.match(failures[0], /silent for/);
});

await t.test('a rotated token is read again', async (t) => {
  const tokenFile = join(bed.directory, 'rotating.token');
  writeFileSync(tokenFile, 'expired');
  const client = await KubeClient.connect({
    kubeconfig: bed.controlPlane.kubeconfigFor('rotating', { tokenFile }),
  });
  t.teardown(() => client.close());
  await t.rejects(client.list(NAMESPACES), { status: 401 });
  writeFileSync(tokenFile, `${adminToken}\n`);
  t.ok(await client.find(NAMESPACES, { name: 'default' }));
});

await t.test('discovery notices a new CRD, and survives an aggregated API that is down', async (t) => {
  const { context } = await throughProxy(t);
  const discovery = new Discovery(context.client);
  await discovery.follow(context);
  t.match(discovery.find({ group: 'apps', kind: 'Deployment' }), {
    version: 'v1',
    plural: 'deployments',
    namespaced: true,
  });
  t.strictSame(
    discovery.find({ group: 'apps', kind: 'Deployment' }).subresources.find(({ name }) => name === 'scale'),
    { name: 'scale', group: 'autoscaling', version: 'v1', kind: 'Scale' },
  );

  await admin.create(API_SERVICES, {
    apiVersion: 'apiregistration.k8s.io/v1',
    kind: 'APIService',
    metadata: { name: 'v1.down.example' },
    spec: {
      group: 'down.example',
      version: 'v1',
      groupPriorityMinimum: 1,
      versionPriority: 1,
      service: { namespace: 'default', name: 'absent' },
    },
  });
  const counters = clusterResource('test.example', 'v1', 'Counter', 'counters');
  await admin.create(CRDS, openCrd(counters));
  await eventually('the new kind', () => discovery.find({ group: 'test.example', kind: 'Counter' }));
  t.match(await eventually('the failure', () => discovery.failures()[0]), { apiVersion: 'down.example/v1' });

  await admin.create(counters, {
    apiVersion: 'test.example/v1',
    kind: 'Counter',
    metadata: { name: 'big' },
    spec: { n: 2n ** 53n + 1n },
  });
  t.equal((await admin.list(counters))[0].spec.n, 2n ** 53n + 1n, 'integers stay exact');
});

await t.test('a repeated Event is counted, not written twice', async (t) => {
  const { context } = await throughProxy(t);
  const recorder = new EventRecorder(context, 'replica');
  const object = await admin.get(NAMESPACES, { name: 'crud' });
  for (let i = 0; i < 3; i++) recorder.record(object, { reason: 'Tested', message: 'again' });
  const events = await eventually('the Event', async () => {
    const found = await admin.list(EVENTS, { namespace: 'default', fieldSelector: 'reason=Tested' });
    return found.length > 0 && found;
  });
  t.strictSame(
    events.map(({ count, involvedObject }) => [count, involvedObject.name]),
    [[3, 'crud']],
  );
});

await t.test(
  'one leader at a time: a cut-off one steps down first, and one that stops hands over',
  async (t) => {
    const history = [];
    const campaign = async (identity) => {
      const replica = await throughProxy(t);
      const election = new Leadership(replica.context, {
        lease: { namespace: 'default', name: 'test' },
        identity,
        leaseSeconds: 3,
      });
      election.whileLeading((term) => {
        history.push(`+${identity}`);
        term.addEventListener('abort', () => history.push(`-${identity}`));
      });
      return { ...replica, election, stopped: election.campaign(replica.context.signal) };
    };
    const a = await campaign('a');
    await eventually('a to lead', () => a.election.isLeader);
    const b = await campaign('b');
    a.state.open = false;
    a.proxy.sever();
    await eventually('b to lead', () => b.election.isLeader);
    t.strictSame(history.slice(-3), ['+a', '-a', '+b']);

    b.lifetime.abort();
    await b.stopped;
    t.match(await bed.get('lease', 'test'), { spec: { leaseTransitions: 1 } });
    t.notOk((await bed.get('lease', 'test')).spec.holderIdentity, 'the Lease is handed back');
  },
);

await t.test('owned objects are applied, restored and pruned, and a taken name is left alone', async (t) => {
  const policies = namespacedResource('networking.k8s.io', 'v1', 'NetworkPolicy', 'networkpolicies');
  const labels = { 'made-by': 'test' };
  const policy = (name, spec = {}, metadata = { labels, annotations: { owner: 'me' } }) => ({
    apiVersion: 'networking.k8s.io/v1',
    kind: 'NetworkPolicy',
    metadata: { namespace: 'default', name, ...metadata },
    spec: { podSelector: {}, ...spec },
  });
  const stored = (name) => admin.find(policies, { namespace: 'default', name });
  const start = async () => {
    const owned = new OwnedObjects((await throughProxy(t)).context, {
      resource: policies,
      label: { key: 'made-by', value: 'test' },
      ownerOf: ({ metadata }) => metadata.annotations?.owner,
      method: applyOnServer,
      changed: () => undefined,
    });
    t.throws(() => owned.plan('me', []), /have not been listed yet/);
    await owned.start();
    return owned;
  };
  const actions = (owned, ...wanted) => owned.plan('me', wanted).map(({ action }) => action);
  const reconcile = (owned, ...wanted) => owned.carryOut('me', owned.plan('me', wanted));
  const others = [
    await admin.create(policies, policy('plain', {}, {})),
    await admin.create(policies, policy('forged', {}, { labels })),
  ];

  const first = await start();
  const web = policy('own', { ingress: [{ ports: [{ port: 80 }] }] });
  const { taken, failures } = await reconcile(first, web, policy('plain'), policy('forged'));
  t.strictSame([taken.map(({ name }) => name.name), failures], [['plain', 'forged'], []]);
  t.strictSame(actions(first, web), [], 'it knows of its own write at once');

  const next = await start();
  t.strictSame(actions(next, web), [], "the server's defaults are no reason to write after a restart");
  t.strictSame(
    actions(next, policy('own', { ingress: [{}] })),
    ['update'],
    'a field that is no longer wanted is',
  );

  const { spec, metadata } = await stored('own');
  const edit = { metadata: { labels: { team: 'a' } }, spec: { ingress: [{}], egress: [{}] } };
  await admin.patch(policies, metadata, edit, { fieldManager: 'tenant' });
  await eventually('the edit to be seen', () => actions(next, web).length > 0);
  t.strictSame(await reconcile(next, web), { taken: [], failures: [] });
  const restored = await stored('own');
  t.strictSame([restored.spec, restored.metadata.labels], [spec, { ...labels, team: 'a' }]);
  t.strictSame(actions(await start(), web), []);

  await eventually('the pruning', async () => (await reconcile(next)).failures.length === 0);
  t.strictSame(await Promise.all(['own', 'plain', 'forged'].map(stored)), [undefined, ...others]);
});
