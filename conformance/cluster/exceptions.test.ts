import t from 'tap';
import { findCondition } from '../../controllers/kube/conditions.js';
import { EXCEPTIONS } from '../../engine/families/gatehouse/family.js';
import { grant, resultsIn, statusBecomes } from './audit.fixture.js';
import {
  eventually,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  startGatehouse,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
const inShop = (name, labels) => pod(name, { namespace: 'shop', labels });
await bed.apply([namespace('shop'), namespace('blog'), inShop('old', { legacy: 'yes' })]);
await startGatehouse(bed, { args: ['--audit-interval=3600'] });
const kinds = [{ apiGroups: ['', 'rbac.authorization.k8s.io'], kinds: ['Pod', 'ClusterRole'] }];
await bed.enforce(
  NEEDS_LABEL,
  needsLabel('owner', 'owner', { match: { kinds: POD_KINDS, namespaces: ['shop', 'blog'] } }),
  needsLabel('roles', 'owner', { match: { kinds, name: 'trial' } }),
);

function exception(name, spec) {
  const defaults = { constraints: [{ kind: 'NeedsLabel' }], reason: 'until the move' };
  return {
    apiVersion: 'gatehouse.dev/v1alpha1',
    kind: 'PolicyException',
    metadata: { name },
    spec: { ...defaults, ...spec },
  };
}

async function grantException(t, name, spec) {
  await bed.apply(exception(name, spec));
  await bed.ready(EXCEPTIONS, name);
  t.teardown(() => bed.client.delete(EXCEPTIONS, { name }));
}

async function admits(object, ...flags) {
  const { code, stderr } = await bed.tryApply(object, '--dry-run=server', ...flags);
  if (code !== 0 && !stderr.includes('missing label')) throw new Error(stderr);
  return code === 0;
}

const untilReason = (name, reason) =>
  eventually(
    `the reason ${reason}`,
    async () => findCondition(await bed.client.get(EXCEPTIONS, { name }), 'Ready')?.reason === reason,
  );

const LEGACY = { labelSelector: { matchLabels: { legacy: 'yes' } } };

t.test('an exception that is wider than it looks is refused', async (t) => {
  const refusal = async (spec) => (await bed.tryApply(exception('wide', spec))).stderr;
  t.match(await refusal({ match: {} }), /spec\.match/);
  t.match(await refusal({ match: { namespaces: [] } }), /spec\.match\.namespaces/);
  t.match(await refusal({ match: LEGACY, reason: undefined }), /spec\.reason/);
  t.match(await refusal({ match: LEGACY, users: [] }), /spec\.users/);
  t.strictSame(await bed.client.list(EXCEPTIONS), []);
});

t.test('it lifts the constraints that it names, from the objects that it matches', async (t) => {
  await grantException(t, 'shop', {
    constraints: [{ kind: 'NeedsLabel', name: 'owner' }],
    match: { namespaces: ['shop'] },
  });
  t.ok(await admits(inShop('web')));
  t.notOk(await admits(pod('web', { namespace: 'blog' })));
  t.notOk(await admits(inShop('trial')), 'another constraint still holds');
});

t.test('namespace fields never match a cluster-scoped object', async (t) => {
  await grantException(t, 'all-but-blog', { match: { excludedNamespaces: ['blog'] } });
  t.ok(await admits(inShop('trial')));
  t.notOk(
    await admits({
      apiVersion: 'rbac.authorization.k8s.io/v1',
      kind: 'ClusterRole',
      metadata: { name: 'trial' },
    }),
  );
});

t.test('with users or groups it holds for them alone', async (t) => {
  await grantException(t, 'people', { match: { namespaces: ['shop'] }, users: ['ada'], groups: ['on-call'] });
  for (const user of ['ada', 'bob'])
    await grant(bed, user, [{ apiGroups: [''], resources: ['pods'], verbs: ['get', 'create'] }]);
  t.ok(await admits(inShop('web'), '--as=ada'));
  t.notOk(await admits(inShop('web'), '--as=bob'));
  t.ok(await admits(inShop('web'), '--as=bob', '--as-group=on-call'));
});

t.test('only the new object counts, and its findings show as skipped with the reason', async (t) => {
  await grantException(t, 'legacy', { match: LEGACY });
  t.ok(await admits(inShop('old', { legacy: 'yes', more: 'labels' })));
  t.notOk(await admits(inShop('old', { legacy: 'no' })));

  t.match(await statusBecomes(bed, 'owner', 0), { totalSkipped: 1 });
  const skipped = await eventually('a skip', async () =>
    (await resultsIn(bed, 'shop')).find(({ properties }) => properties.exception === 'legacy'),
  );
  t.match(skipped, { result: 'skip', properties: { reason: 'until the move' } });
  t.match(await bed.gatehouse(['audit']), {
    code: 0,
    stdout: /Pod\/old +skipped +owner .*legacy: until the move/,
  });
});

t.test('it lapses on time, at admission and in the audit', async (t) => {
  await statusBecomes(bed, 'owner', 1);
  const expires = new Date(Math.ceil(Date.now() / 1000) * 1000 + 10_000);
  await grantException(t, 'brief', { match: LEGACY, expires: expires.toISOString() });
  t.ok(await admits(inShop('web', { legacy: 'yes' })));
  await statusBecomes(bed, 'owner', 0);
  await statusBecomes(bed, 'owner', 1);
  t.ok(Date.now() >= expires.getTime(), 'and no sooner');
  t.notOk(await admits(inShop('web', { legacy: 'yes' })));
  await untilReason('brief', 'Expired');
});

t.test('one that names no constraint says so, as constraints come and go', async (t) => {
  const early = exception('early', { constraints: [{ kind: 'NeedsLabel', name: 'owners' }], match: LEGACY });
  t.match((await bed.tryApply(early)).stderr, /no NeedsLabel named owners; did you mean owner\?/);
  await untilReason('early', 'UnknownConstraint');
  await bed.apply(needsLabel('owners', 'owner'));
  await untilReason('early', 'Loaded');
  await bed.kubectl('delete', 'needslabel', 'owners');
  await untilReason('early', 'UnknownConstraint');
  t.match(await bed.kubectl('get', 'needslabel', 'owner'), /READY\n.* True/);
  const explained = await eventually('the schema to be published', () =>
    bed.kubectl('explain', 'needslabel.spec.match'),
  );
  t.match(explained, /excludedNamespaces/);
  t.notMatch(explained, /<empty>|<no description>/);
});

t.test('a kind to sync that is not served is named too', async (t) => {
  const spec = { gvks: [{ group: 'batch', version: 'v1beta1', kind: 'CronJob' }] };
  const syncSet = {
    apiVersion: 'syncset.gatekeeper.sh/v1alpha1',
    kind: 'SyncSet',
    metadata: { name: 'old' },
    spec,
  };
  const cause = /does not serve batch\/v1beta1 CronJob; did you mean batch\/v1 CronJob\?/;
  t.match((await bed.tryApply(syncSet)).stderr, cause);
  const condition = await eventually('its status', async () =>
    findCondition(await bed.get('syncset', 'old'), 'Effective'),
  );
  t.match(condition.message, cause);
});
