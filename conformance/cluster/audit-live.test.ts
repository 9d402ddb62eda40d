// With an hour between passes, whatever shows here shows because the audit is live.
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { matchStrictly } from '../../base/assertions.fixture.js';
import { CLUSTER_POLICY_REPORTS, POLICY_REPORTS } from '../../controllers/audit/report-writer.js';
import { constraintResource } from '../../engine/families/gatekeeper/kinds.js';
import { CONFIG_MAPS, EVENTS, PODS } from '../../controllers/kube/resources.js';
import { createPods, listsOf, reportsIn, resultsIn, statusBecomes, statusOf } from './audit.fixture.js';
import {
  constraint,
  eventually,
  namespace,
  NAMESPACE,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
await bed.apply(['shop', 'bulk', 'lab'].map((name) => namespace(name)));
await bed.client.create(PODS, pod('old', { namespace: 'shop' }));
const { replica } = await startGatehouse(bed, {
  args: ['--audit-interval=3600', '--constraint-violations-limit=5', '--emit-audit-events'],
});
const dryrun = (name, match) =>
  needsLabel(name, 'owner', { enforcementAction: 'dryrun', match: { kinds: POD_KINDS, ...match } });
const label = (name, value) =>
  bed.client.patch(PODS, { namespace: 'shop', name }, { metadata: { labels: { owner: value } } });
const ofKind = (kind, group = '') => ({ kinds: [{ apiGroups: [group], kinds: [kind] }] });

t.test('a Pod that existed before shows in the status, a report, an Event and the metrics', async (t) => {
  await bed.enforce(NEEDS_LABEL, dryrun('owner', { namespaces: ['shop'] }));
  const status = await statusBecomes(bed, 'owner', 1);
  t.strictSame(status.violations, [
    {
      group: '',
      version: 'v1',
      kind: 'Pod',
      namespace: 'shop',
      name: 'old',
      message: 'missing label owner',
      enforcementAction: 'dryrun',
    },
  ]);
  matchStrictly(t, status, { auditTimestamp: /^\d{4}-.*Z$/, byPod: [{ enforced: true }] });
  const [result] = await eventually(
    'a report',
    async () => (await resultsIn(bed, 'shop')).slice(0, 1)[0] && resultsIn(bed, 'shop'),
  );
  matchStrictly(t, result, { policy: 'owner', result: 'fail', resources: [{ name: 'old' }] });
  const event = await eventually(
    'an Event',
    async () => (await bed.client.list(EVENTS, { fieldSelector: 'reason=AuditViolation' }))[0],
  );
  t.match(event, {
    metadata: { namespace: NAMESPACE, annotations: { constraint_name: 'owner', resource_name: 'old' } },
  });
  t.match(await replica.metrics(), /^gatekeeper_violations\{enforcement_action="dryrun"\} 1$/m);
  t.match(await replica.metrics(), /^gatekeeper_audit_duration_seconds_count 1$/m);
});

t.test('a violation comes and goes within two seconds, with no list', async (t) => {
  const lists = async () =>
    (await listsOf(bed, 'pods', 'cluster')) + (await listsOf(bed, 'pods', 'namespace'));
  const listsBefore = await lists();
  const steps = [
    ['creation', 2, () => bed.client.create(PODS, pod('new', { namespace: 'shop' }))],
    ['fix', 1, () => label('new', 'ada')],
    ['relapse', 2, () => label('new', null)],
    ['deletion', 1, () => bed.client.delete(PODS, { namespace: 'shop', name: 'new' })],
  ];
  for (const [name, total, act] of steps) {
    await act();
    const start = performance.now();
    await statusBecomes(bed, 'owner', total);
    const waited = Math.round(performance.now() - start);
    t.ok(waited < 2000, `${name}: ${waited} ms`);
  }
  t.equal(await lists(), listsBefore);
});

t.test('a change that alters no finding writes nothing', async (t) => {
  const version = async () =>
    (await bed.client.get(constraintResource('NeedsLabel'), { name: 'owner' })).metadata.resourceVersion;
  const before = await version();
  await bed.kubectl('annotate', 'pod', 'old', '--namespace=shop', 'note=harmless');
  await sleep(2000);
  t.equal(await version(), before);
});

t.test('a deleted report comes back, and a clean namespace has none', async (t) => {
  await bed.client.delete(POLICY_REPORTS, { namespace: 'shop', name: 'gatehouse' });
  await eventually('the report to be back', async () => (await resultsIn(bed, 'shop')).length === 1);
  await bed.client.create(POLICY_REPORTS, {
    apiVersion: 'wgpolicyk8s.io/v1alpha2',
    kind: 'PolicyReport',
    metadata: { namespace: 'shop', name: 'other' },
  });
  await label('old', 'ada');
  t.notOk((await statusBecomes(bed, 'owner', 0)).violations);
  await eventually('the report to go', async () => (await reportsIn(bed, 'shop')).length === 1);
  t.equal((await reportsIn(bed, 'shop'))[0].metadata.name, 'other', "another tool's stays");
});

t.test("relabelling a namespace lists that namespace's Pods alone", async (t) => {
  await bed.client.create(PODS, pod('trial', { namespace: 'lab' }));
  await bed.enforce(dryrun('prod', { namespaceSelector: { matchLabels: { tier: 'prod' } } }));
  await statusBecomes(bed, 'prod', 0);
  const acrossCluster = await listsOf(bed, 'pods', 'cluster');
  await bed.kubectl('label', 'namespace', 'lab', 'tier=prod');
  matchStrictly(t, (await statusBecomes(bed, 'prod', 1)).violations, [{ name: 'trial' }]);
  t.equal(await listsOf(bed, 'pods', 'cluster'), acrossCluster);
});

t.test('the Config excludes a namespace, and a changed or deleted constraint is followed', async (t) => {
  const spec = { match: [{ excludedNamespaces: ['lab'], processes: ['audit'] }] };
  await bed.apply({
    apiVersion: 'config.gatekeeper.sh/v1alpha1',
    kind: 'Config',
    metadata: { name: 'config', namespace: NAMESPACE },
    spec,
  });
  await statusBecomes(bed, 'prod', 0);
  await bed.kubectl('delete', 'configs.config.gatekeeper.sh', 'config', `--namespace=${NAMESPACE}`);
  await statusBecomes(bed, 'prod', 1);
  await bed.enforce(
    needsLabel('prod', 'team', {
      enforcementAction: 'warn',
      match: { kinds: POD_KINDS, namespaces: ['lab'] },
    }),
  );
  const { violations } = await statusBecomes(
    bed,
    'prod',
    (status) => status.violations?.[0].enforcementAction === 'warn',
  );
  matchStrictly(t, violations, [{ message: 'missing label team' }]);
  await bed.kubectl('delete', 'needslabel', 'prod');
  await eventually('its findings to go', async () => (await reportsIn(bed, 'lab')).length === 0);
});

t.test('a change of inventory is followed, and steady churn does not keep the audit listing', async (t) => {
  const rego =
    'violation[{"msg": "no permit"}] { not data.inventory.namespace[input.review.namespace].v1.ConfigMap.permit }';
  const match = { kinds: POD_KINDS, namespaces: ['lab'] };
  await bed.enforce(
    template('NeedsPermit', rego),
    constraint('NeedsPermit', 'permit', { enforcementAction: 'dryrun', match }),
  );
  await statusBecomes(
    bed,
    'permit',
    ({ violations }) => violations?.[0].message === 'no permit',
    'NeedsPermit',
  );
  const configMap = (name, value) => ({
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name, namespace: 'lab' },
    data: { value },
  });
  const [before, start] = [await listsOf(bed, 'pods', 'namespace'), performance.now()];
  for (let round = 0; round < 100; round++) {
    await bed.client.apply(CONFIG_MAPS, configMap(round === 80 ? 'permit' : 'noise', String(round)));
    await sleep(50);
  }
  await statusBecomes(bed, 'permit', 0, 'NeedsPermit');
  const lists = (await listsOf(bed, 'pods', 'namespace')) - before;
  t.ok(lists >= 1 && lists <= 4 + (performance.now() - start) / 5000, `100 changes led to ${lists} lists`);
  await bed.kubectl('delete', 'needspermit', 'permit');
});

t.test(
  'a kind that appears later is audited, and cluster-scoped findings have their own report',
  async (t) => {
    await bed.enforce(dryrun('widgets', ofKind('Widget', 'example.test')));
    await statusBecomes(bed, 'widgets', 0);
    const versions = [
      { name: 'v1', served: true, storage: true, schema: { openAPIV3Schema: { type: 'object' } } },
    ];
    const spec = {
      group: 'example.test',
      scope: 'Cluster',
      names: { kind: 'Widget', plural: 'widgets' },
      versions,
    };
    await bed.apply({
      apiVersion: 'apiextensions.k8s.io/v1',
      kind: 'CustomResourceDefinition',
      metadata: { name: 'widgets.example.test' },
      spec,
    });
    await eventually('the kind to be served', () =>
      bed.apply({ apiVersion: 'example.test/v1', kind: 'Widget', metadata: { name: 'w' } }),
    );
    matchStrictly(t, (await statusBecomes(bed, 'widgets', 1)).violations, [
      { group: 'example.test', kind: 'Widget', name: 'w' },
    ]);
    const report = await eventually('a cluster report', () =>
      bed.client.find(CLUSTER_POLICY_REPORTS, { name: 'gatehouse' }),
    );
    t.match(report.summary, { fail: 1 });
    await bed.kubectl('delete', 'crd', 'widgets.example.test');
    await statusBecomes(bed, 'widgets', (status) => status.totalViolations === 0 && !status.auditErrors);
  },
);

t.test('a workload is audited for the Pods that it would create', async (t) => {
  await bed.kubectl(
    'create',
    'deployment',
    'web',
    '--image=registry.example/web:1',
    '--namespace=shop',
    '--replicas=0',
  );
  const applyTo = [{ groups: ['apps'], versions: ['v1'], kinds: ['Deployment'] }];
  const spec = {
    applyTo,
    templateSource: 'spec.template',
    generatedGVK: { group: '', version: 'v1', kind: 'Pod' },
  };
  await bed.apply({
    apiVersion: 'expansion.gatekeeper.sh/v1alpha1',
    kind: 'ExpansionTemplate',
    metadata: { name: 'deployments' },
    spec,
  });
  matchStrictly(t, (await statusBecomes(bed, 'owner', 1)).violations, [
    { kind: 'Deployment', message: '[Implied by deployments] missing label owner' },
  ]);
  await bed.kubectl('delete', 'expansiontemplate', 'deployments');
  await statusBecomes(bed, 'owner', 0);
});

t.test('with 500 violating Pods, the reports and the CLI list all 500', async (t) => {
  const names = Array.from({ length: 500 }, (_, index) => `pod-${String(index).padStart(3, '0')}`);
  await createPods(
    bed,
    names.map((name) => pod(name, { namespace: 'bulk' })),
  );
  await bed.enforce(dryrun('bulk', { namespaces: ['bulk'] }), dryrun('bulk-too', { namespaces: ['bulk'] }));
  const { violations } = await statusBecomes(bed, 'bulk', 500);
  t.strictSame(
    violations.map(({ name }) => name),
    names.slice(0, 5).reverse(),
  );
  await eventually('all results', async () => (await resultsIn(bed, 'bulk')).length === 1000);
  const reported = (await resultsIn(bed, 'bulk')).filter(({ policy }) => policy === 'bulk');
  t.strictSame(reported.map(({ resources }) => resources[0].name).sort(), names);
  t.ok((await reportsIn(bed, 'bulk')).length > 1, 'in several reports');
  t.strictSame((await bed.gatehouse(['audit', '--constraint=bulk'])).stdout.match(/pod-\d+/g), names);
});

t.test('a constraint on every kind leaves out the reports and Events that it causes', async (t) => {
  await bed.enforce(
    dryrun('everything', { kinds: [], scope: 'Namespaced', namespaces: ['shop', NAMESPACE] }),
  );
  await statusBecomes(bed, 'everything', ({ totalViolations }) => totalViolations > 0);
  const kinds = async () =>
    [...(await resultsIn(bed, 'shop')), ...(await resultsIn(bed, NAMESPACE))].map(
      ({ resources }) => resources[0].kind,
    );
  await eventually('its reports', async () => (await kinds()).includes('Service'));
  await sleep(2000);
  t.strictSame(
    (await kinds()).filter((kind) => /Event|Report/.test(kind)),
    [],
  );
  t.notOk((await statusOf(bed, 'everything')).auditErrors);
});
