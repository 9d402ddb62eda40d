import t from 'tap';
import { FindingStore } from './finding-store.js';
import { auditedPod, finding } from './findings.fixture.js';

t.test('tells only of findings that read differently', async (t) => {
  const store = new FindingStore();
  let changes = 0;
  store.onChange(() => changes++);
  const differs = (audited) => {
    const before = changes;
    store.set('pods', 'shop/web', audited);
    return changes > before;
  };
  t.notOk(differs(undefined), 'a clean object');
  t.ok(differs(auditedPod('web', [finding('no')])));
  t.notOk(differs(auditedPod('web', [finding('no', { details: { at: 2 } })])), 'other details');
  t.ok(differs(auditedPod('web', [finding('no', { enforcementAction: 'warn' })])), 'another action');
  t.ok(differs(auditedPod('web', [finding('no', { exception: { name: 'x', reason: 'a' } })])));
  t.ok(
    differs(auditedPod('web', [finding('no', { exception: { name: 'x', reason: 'b' } })])),
    'another reason',
  );
  t.ok(
    differs(auditedPod('web', [finding('no', { exception: { name: 'x', reason: 'b' } })], { uid: '2' })),
    'another object',
  );
});

t.test('its indexes follow, and keep no details', async (t) => {
  const store = new FindingStore();
  store.set('pods', 'shop/web', auditedPod('web', [finding('a'), finding('b')]));
  store.set(
    'pods',
    'shop/web',
    auditedPod('web', [finding('c', { constraintName: 'team', details: { big: true } })]),
  );
  t.equal(store.ofConstraint('NeedsLabel/owner').size, 0);
  t.strictSame(
    [...store.ofConstraint('NeedsLabel/team')].map(({ findings }) => findings[0].details),
    [undefined],
  );
  t.equal(store.ofNamespace('shop').size, 1);
  store.set('pods', 'shop/web', undefined);
  t.strictSame([store.namespaces(), store.keysOf('pods')], [[], []]);
});
