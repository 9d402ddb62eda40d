import t from 'tap';
import { matchStrictly } from '../../base/assertions.fixture.js';
import { findCondition } from '../../controllers/kube/conditions.js';
import { constraintResource, TEMPLATES } from '../../engine/families/gatekeeper/kinds.js';
import { CONFIG_MAPS, CRDS, EVENTS, NAMESPACES, PODS } from '../../controllers/kube/resources.js';
import {
  constraint,
  eventually,
  NAMESPACE,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
const { client } = bed;
const CONSTRAINTS = constraintResource('NeedsLabel');
const CRD = { name: 'needslabel.constraints.gatekeeper.sh' };
const DENIED = /\[needs-owner\] missing label owner/;
/** The audit would count Gatehouse's own too. */
const OTHERS_PODS = { kinds: POD_KINDS, excludedNamespaces: [NAMESPACE] };
const BAD = pod('bad');
const owned = (name, metadata = {}) => pod(name, { labels: { owner: 'a' }, ...metadata });

function withRego(change) {
  const changed = structuredClone(NEEDS_LABEL);
  changed.spec.targets[0].rego = change(changed.spec.targets[0].rego);
  return changed;
}
const BROKEN = withRego((rego) => rego.replace('sprintf(', 'sprintf(('));

await client.create(PODS, pod('from-before'));
const gatehouse = await startGatehouse(bed);

await t.test('a template and a constraint, applied with kubectl, deny a bad Pod', async (t) => {
  await bed.apply(NEEDS_LABEL);
  await bed.kubectl('wait', '--for=condition=Ready', '--timeout=90s', 'constrainttemplate/needslabel');
  await bed.apply(needsLabel('needs-owner', 'owner', { match: OTHERS_PODS }));
  await bed.kubectl('wait', '--for=condition=Ready', '--timeout=90s', 'needslabel/needs-owner');

  t.match(await bed.tryApply(BAD), {
    code: 1,
    stderr: /"validation.gatekeeper.sh" denied the request: \[needs-owner\] missing label owner/,
  });
  t.match(await bed.tryApply(owned('good')), { code: 0, stderr: /^$/ });
  t.equal(await bed.verdict(PODS, pod('exempt', { namespace: 'kube-system' })), 'admitted');
});

await t.test("the status and the CRD are Gatekeeper's", async (t) => {
  const stored = await client.get(TEMPLATES, { name: 'needslabel' });
  const { uid } = stored.metadata;
  const id = gatehouse.replica.name;
  matchStrictly(t, stored.status, {
    created: true,
    byPod: [
      {
        id,
        observedGeneration: 1,
        templateUID: uid,
        operations: ['audit', 'generate', 'mutation-status', 'mutation-webhook', 'status', 'webhook'],
      },
    ],
  });
  const { metadata, status } = await client.get(CONSTRAINTS, { name: 'needs-owner' });
  matchStrictly(t, status.byPod, [
    { id, observedGeneration: 1, constraintUID: metadata.uid, enforced: true },
  ]);
  matchStrictly(t, (await client.get(CRDS, CRD)).metadata, {
    labels: { 'gatekeeper.sh/constraint': 'yes' },
    ownerReferences: [{ kind: 'ConstraintTemplate', uid, controller: true }],
  });
});

await t.test('a Pod that existed before shows in the status', async (t) => {
  const status = await eventually('the audit', async () => {
    const { status } = await client.get(CONSTRAINTS, { name: 'needs-owner' });
    return status.totalViolations > 0 && status;
  });
  matchStrictly(t, status, {
    totalViolations: 1,
    violations: [{ name: 'from-before', message: 'missing label owner' }],
    byPod: [{ enforced: true }],
  });
});

await t.test('a warning reaches kubectl', async (t) => {
  await bed.enforce(needsLabel('wants-team', 'team', { enforcementAction: 'warn' }));
  t.match(await bed.tryApply(owned('warned')), {
    code: 0,
    stderr: /Warning: \[wants-team\] missing label team/,
  });
  await client.delete(CONSTRAINTS, { name: 'wants-team' });
});

await t.test('namespaceSelector follows the labels of the namespace', async (t) => {
  const kinds = [{ apiGroups: [''], kinds: ['Pod', 'ConfigMap'] }];
  const match = { kinds, namespaceSelector: { matchLabels: { tier: 'strict' } } };
  await bed.enforce(needsLabel('needs-tier', 'tier', { match }));
  await bed.apply(namespace('shop'));
  const inShop = owned('web', { namespace: 'shop' });
  t.equal(await bed.verdict(PODS, inShop), 'admitted');
  await bed.kubectl('label', 'namespace', 'shop', 'tier=strict');
  t.ok(await bed.untilVerdict(PODS, inShop, /\[needs-tier\] missing label tier/));

  for (let round = 0; round < 20; round++) {
    const strict = round % 2 === 0;
    await client.create(NAMESPACES, namespace(`fresh-${round}`, strict ? { tier: 'strict' } : {}));
    // A Pod would wait for its service account, and give the watch time.
    const metadata = { namespace: `fresh-${round}`, name: 'settings' };
    const verdict = await bed.verdict(CONFIG_MAPS, { apiVersion: 'v1', kind: 'ConfigMap', metadata });
    t.match(
      verdict,
      strict ? /\[needs-tier\] missing label tier$/ : /^admitted$/,
      'an object that follows its Namespace at once',
    );
  }
});

await t.test('a Config exempts namespaces while it exists', async (t) => {
  const config = {
    apiVersion: 'config.gatekeeper.sh/v1alpha1',
    kind: 'Config',
    metadata: { name: 'config', namespace: NAMESPACE },
    spec: { match: [{ excludedNamespaces: ['def*'], processes: ['webhook'] }] },
  };
  await bed.apply(config);
  await bed.kubectl(
    'wait',
    '--for=condition=Ready',
    '--timeout=90s',
    '-n',
    NAMESPACE,
    'config.config.gatekeeper.sh/config',
  );
  t.equal(await bed.verdict(PODS, BAD), 'admitted');
  await bed.kubectl('delete', '-n', NAMESPACE, 'config.config.gatekeeper.sh/config');
  t.ok(await bed.untilVerdict(PODS, BAD, DENIED));
});

await t.test('a broken template and bad parameters are refused at kubectl apply', async (t) => {
  t.match(await bed.tryApply(BROKEN), { code: 1, stderr: /rego:\d+:\d+/ });
  t.match(await bed.tryApply(needsLabel('wrong', 7)), { code: 1, stderr: /spec.parameters.label/ });
  t.match(await bed.tryApply(needsLabel('wrong', 'a', { enforcementAction: 'shout' })), {
    code: 1,
    stderr: /spec.enforcementAction/,
  });
});

await t.test('the CRD is written only when it must change', async (t) => {
  const before = await client.get(CRDS, CRD);
  await bed.apply(withRego((rego) => `${rego}\n# a comment`));
  await bed.ready(TEMPLATES, 'needslabel');
  t.equal(
    (await client.get(CRDS, CRD)).metadata.resourceVersion,
    before.metadata.resourceVersion,
    'not for new code',
  );

  await client.patch(CRDS, CRD, {
    spec: { names: { categories: ['tampered'] } },
    metadata: { labels: null },
  });
  await eventually('the CRD to be repaired', async () => (await client.get(CRDS, CRD)).metadata.labels);
  t.strictSame((await client.get(CRDS, CRD)).spec, before.spec);
});

await t.test('a template that stops compiling keeps its last good version, across a restart', async (t) => {
  await bed.applyUnchecked(BROKEN);
  const { status } = await bed.condition(TEMPLATES, 'needslabel', { type: 'Ready', reason: 'LoadFailed' });
  matchStrictly(t, status.byPod[0].errors, [
    { code: 'ingest_error', location: /^rego:\d+:\d+$/ },
    { message: /generation 2, stays in force/ },
  ]);
  t.match(await bed.verdict(PODS, BAD), DENIED);
  const event = await eventually(
    'an Event',
    async () => (await client.list(EVENTS, { fieldSelector: 'reason=LoadFailed' }))[0],
  );
  t.match(event, { type: 'Warning', involvedObject: { kind: 'ConstraintTemplate', name: 'needslabel' } });

  await gatehouse.restart('SIGKILL');
  t.match(await bed.verdict(PODS, BAD), DENIED);
  t.equal(await bed.verdict(PODS, owned('still-good')), 'admitted');
  t.match(
    (await gatehouse.replica.readyz()).body,
    /ConstraintTemplate needslabel/,
    '/readyz names it, and is green',
  );
});

await t.test('with no good version, its constraints report the error on what they match', async (t) => {
  await gatehouse.stop('SIGKILL');
  await client.patchStatus(TEMPLATES, { name: 'needslabel' }, { lastGood: null });
  await gatehouse.start();
  t.match(
    await bed.verdict(PODS, owned('judged-by-nothing')),
    /\[needs-owner\] the template needslabel is broken/,
  );
  await bed.condition(CONSTRAINTS, 'needs-owner', { type: 'Ready', reason: 'LoadFailed' });

  await bed.apply(NEEDS_LABEL);
  await bed.ready(CONSTRAINTS, 'needs-owner');
  t.equal(await bed.verdict(PODS, owned('judged-again')), 'admitted');
});

await t.test('a CRD that the API server will not serve is named in the status', async (t) => {
  const [first, second] = ['First', 'Second'].map((kind) =>
    template(kind, 'violation[{"msg": "no"}] { true }'),
  );
  for (const each of [first, second]) each.spec.crd.spec.names.shortNames = ['same'];
  await bed.enforce(first);
  await client.create(TEMPLATES, second);
  const stored = await bed.condition(TEMPLATES, 'second', { type: 'Ready', reason: 'CRDRefused' });
  t.match(stored.status, { created: false });
  t.match(findCondition(stored, 'Ready').message, /"same" is already in use/);
});

await t.test('a restart never admits a bad Pod', async (t) => {
  const verdicts = new Set();
  let restarting = true;
  const restart = gatehouse.restart('SIGKILL').finally(() => (restarting = false));
  while (restarting) verdicts.add(await bed.verdict(PODS, BAD));
  await restart;
  t.notOk(verdicts.has('admitted'));
  t.match(await bed.verdict(PODS, BAD), DENIED, 'and judges it from the moment that it is ready');
});

await t.test('an orphaned CRD keeps its constraints for the next template', async (t) => {
  await bed.enforce(
    constraint('First', 'kept', { match: { kinds: [{ apiGroups: [''], kinds: ['Service'] }] } }),
  );
  await gatehouse.stop();
  const first = await client.get(TEMPLATES, { name: 'first' });
  await client.patch(
    CRDS,
    { name: 'first.constraints.gatekeeper.sh' },
    { metadata: { ownerReferences: null } },
  );
  await client.delete(TEMPLATES, { name: 'first' });
  await gatehouse.start();
  await bed.enforce({
    apiVersion: first.apiVersion,
    kind: first.kind,
    metadata: { name: 'first' },
    spec: first.spec,
  });
  t.ok(await bed.ready(constraintResource('First'), 'kept'));
});

await t.test('deleting the template stops enforcement and removes its CRD', async (t) => {
  await bed.kubectl('delete', 'constrainttemplate', 'needslabel');
  t.ok(await bed.untilVerdict(PODS, BAD, /^admitted$/));
  await eventually('the CRD to go', async () => !(await client.find(CRDS, CRD)));

  await bed.enforce(NEEDS_LABEL);
  t.strictSame(await client.list(CONSTRAINTS), [], 'a new template of that name starts afresh');
  t.notMatch(gatehouse.replica.log(), /is forbidden/, 'the chart grants all that was needed');
});
