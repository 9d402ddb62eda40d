// Passes, leadership, and what the audit does when it cannot see everything.
import t from 'tap';
import { matchStrictly } from '../../base/assertions.fixture.js';
import { POLICY_REPORTS } from '../../controllers/audit/report-writer.js';
import { NAMESPACES, PODS } from '../../controllers/kube/resources.js';
import { reportsIn, resultsIn, statusBecomes, statusOf } from './audit.fixture.js';
import {
  eventually,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  startGatehouse,
  TestBed,
} from './harness/index.js';

// The controllers would remove the objects that are to outlive their Namespace.
const bed = await TestBed.start(t, { controllerManager: false });
const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
await bed.apply([
  namespace('shop'),
  namespace('doomed'),
  pod('web', { namespace: 'shop' }),
  pod('orphan', { namespace: 'doomed', labels: { owner: 'ada' } }),
  { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'settings', namespace: 'shop' } },
  {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: 'policyreports.wgpolicyk8s.io', labels: { installed: 'by-another-tool' } },
    spec: {
      group: POLICY_REPORTS.group,
      scope: 'Namespaced',
      names: { kind: 'PolicyReport', plural: 'policyreports' },
      versions: [{ name: 'v1alpha2', served: true, storage: true, schema }],
    },
  },
]);
const gatehouse = await startGatehouse(bed, { replicas: 2, args: ['--audit-interval=2'] });
const match = { kinds: [{ apiGroups: [''], kinds: ['Pod', 'ConfigMap'] }], namespaces: ['shop', 'doomed'] };
await bed.enforce(NEEDS_LABEL, needsLabel('owner', 'owner', { enforcementAction: 'dryrun', match }));
const auditing = () => gatehouse.replicas.filter((replica) => replica.log().includes('auditing is complete'));

t.test(
  "full passes move the time, one replica audits, and another tool's CRD is left as it is",
  async (t) => {
    const first = await statusBecomes(bed, 'owner', 2);
    const later = await statusBecomes(
      bed,
      'owner',
      ({ auditTimestamp }) => auditTimestamp > first.auditTimestamp,
    );
    t.strictSame(later.violations, first.violations);
    t.equal(auditing().length, 1);
    const { metadata, spec } = await bed.get('crd', 'policyreports.wgpolicyk8s.io');
    t.strictSame([metadata.generation, spec.versions[0].schema], [1, schema]);
  },
);

t.test('the next leader goes on, and rewrites no report that is right', async (t) => {
  await eventually('the report', async () => (await resultsIn(bed, 'shop')).length === 2);
  const [before] = await reportsIn(bed, 'shop');
  await gatehouse.stop('SIGTERM', auditing());
  await eventually('another leader', () => auditing().length === 2);
  const { auditTimestamp } = await statusOf(bed, 'owner');
  await statusBecomes(
    bed,
    'owner',
    (status) => Date.parse(status.auditTimestamp) > Date.parse(auditTimestamp) + 2000,
  );
  t.strictSame(await reportsIn(bed, 'shop'), [before]);
});

t.test('an object whose namespace is gone is named, and the other findings stay', async (t) => {
  await bed.client.delete(NAMESPACES, { name: 'doomed' });
  const terminating = await bed.client.get(NAMESPACES, { name: 'doomed' });
  await bed.client.request({
    method: 'PUT',
    path: '/api/v1/namespaces/doomed/finalize',
    body: { ...terminating, spec: {} },
  });
  matchStrictly(t, await statusBecomes(bed, 'owner', ({ auditErrors }) => auditErrors), {
    totalViolations: 2,
    auditErrors: ['cannot audit Pod doomed/orphan: the Namespace "doomed" does not exist'],
  });
  await bed.client.create(NAMESPACES, namespace('doomed'));
  await statusBecomes(bed, 'owner', ({ auditErrors }) => !auditErrors);
});

t.test('a kind that cannot be listed is named, keeps its findings, and holds back no other', async (t) => {
  const roles = (await bed.get('clusterroles')).items;
  const role = roles.find(
    ({ metadata, rules }) =>
      metadata.name.startsWith('gatehouse') && rules.some(({ resources }) => resources?.includes('*')),
  );
  const setRules = (rules) =>
    bed.kubectl('patch', 'clusterrole', role.metadata.name, '--type=merge', '-p', JSON.stringify({ rules }));
  const narrowed = role.rules.flatMap((rule) =>
    rule.apiGroups?.includes('*')
      ? [
          { ...rule, apiGroups: [''], resources: ['pods', 'namespaces'] },
          {
            ...rule,
            apiGroups: ['constraints.gatekeeper.sh', 'templates.gatekeeper.sh', POLICY_REPORTS.group],
          },
        ]
      : [rule],
  );
  await setRules(narrowed);
  const failing = await statusBecomes(bed, 'owner', ({ auditErrors }) => auditErrors);
  matchStrictly(t, failing, {
    totalViolations: 2,
    auditErrors: [/^cannot list ConfigMap \(configmaps\): .*forbidden/],
  });
  await bed.client.create(PODS, pod('another', { namespace: 'shop' }));
  t.equal((await statusBecomes(bed, 'owner', 3)).auditErrors.length, 1);
  await setRules(role.rules);
  t.equal((await statusBecomes(bed, 'owner', ({ auditErrors }) => !auditErrors)).totalViolations, 3);
});
