import t from 'tap';
import { ViolationTally } from './constraint-status.js';
import { auditedPod, finding } from './findings.fixture.js';

function tally(objects, limit = 20) {
  const result = new ViolationTally({ kind: 'NeedsLabel', name: 'owner' }, limit);
  for (const audited of objects) result.add(audited);
  return result;
}

t.test('counts every violation, and lists the lowest in descending order, however they arrive', async (t) => {
  const names = Array.from(
    { length: 500 },
    (_, index) => `pod-${String((index * 7 + 3) % 500).padStart(3, '0')}`,
  );
  const pods = names.map((name) => auditedPod(name, [finding('no')]));
  t.equal(tally(pods, 3).total, 500);
  t.strictSame(
    tally(pods, 3)
      .violations()
      .map(({ name }) => name),
    ['pod-002', 'pod-001', 'pod-000'],
  );
  t.strictSame(tally(pods, 0).violations(), []);
});

t.test("leaves out other constraints' findings, and counts excepted ones apart", async (t) => {
  const result = tally([
    auditedPod('web', [
      finding('mine', { enforcementAction: 'scoped', actions: ['warn'] }),
      finding('same name', { constraintKind: 'Other' }),
      finding('excused', { exception: { name: 'legacy', reason: 'old' } }),
    ]),
  ]);
  t.match(result, { total: 1, skipped: 1 });
  t.strictSame(result.violations(), [
    {
      group: '',
      version: 'v1',
      kind: 'Pod',
      namespace: 'shop',
      name: 'web',
      message: 'mine',
      enforcementAction: 'scoped',
      enforcementActions: ['warn'],
    },
  ]);
});

t.test('cuts a message at 256 bytes, between characters', async (t) => {
  const messageFor = (text) => tally([auditedPod('web', [finding(text)])]).violations()[0].message;
  t.equal(messageFor('x'.repeat(256)), 'x'.repeat(256));
  t.equal(messageFor('x'.repeat(257)), `${'x'.repeat(253)}...`);
  t.equal(messageFor('😀'.repeat(100)), `${'😀'.repeat(63)}...`);
});

t.test('a huge limit still gives a status that etcd can store', async (t) => {
  const pods = Array.from({ length: 10_000 }, (_, index) =>
    auditedPod(`pod-${index}`, [finding('x'.repeat(300))]),
  );
  const violations = tally(pods, 1_000_000).violations();
  t.ok(violations.length > 1000);
  t.ok(JSON.stringify(violations).length < 600_000);
});
