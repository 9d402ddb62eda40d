import t from 'tap';
import { findCondition } from '../../controllers/kube/conditions.js';
import { CONFIG_MAPS, PODS, skeletonOf } from '../../controllers/kube/resources.js';
import { TEMPLATES } from '../../engine/families/gatekeeper/kinds.js';
import { statusBecomes } from './audit.fixture.js';
import {
  constraint,
  eventually,
  pod,
  POD_KINDS,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
const { client } = bed;
// The inventory may take about 100 MiB of this heap, and all the ConfigMaps whole would take 150.
const env = { NODE_OPTIONS: '--max-old-space-size=160 --max-semi-space-size=4' };
const gatehouse = await startGatehouse(bed, { env });

const LARGE = 75;
for (let index = 0; index < LARGE; index++) {
  const map = skeletonOf(CONFIG_MAPS, { namespace: 'default', name: `map-${index}` });
  const data = { owner: `team-${index}`, port: `p${index}`, text: `${'x'.repeat(1_000_000)}—` };
  await client.create(CONFIG_MAPS, { ...map, data });
}

const asking = (kind, name) => pod(name, { labels: { ask: kind } });
const match = (kind) => ({ match: { kinds: POD_KINDS, labelSelector: { matchLabels: { ask: kind } } } });
const reading = (kind, key) =>
  template(
    kind,
    `violation[{"msg": "taken"}] { data.inventory.namespace[_].v1.ConfigMap[_].data.${key} == input.review.object.metadata.name }`,
  );

await t.test('objects that would not fit whole are kept by the fields that are read', async (t) => {
  await bed.enforce(reading('Owners', 'owner'), constraint('Owners', 'owners', match('Owners')));
  t.match(await bed.verdict(PODS, asking('Owners', 'team-7')), /taken$/);
  t.equal(await bed.verdict(PODS, asking('Owners', 'p7')), 'admitted');
});

await t.test('a template that reads more has it listed, while the others go on', async (t) => {
  let isEnforced = false;
  const enforcing = bed
    .enforce(reading('Ports', 'port'), constraint('Ports', 'ports', match('Ports')))
    .finally(() => (isEnforced = true));
  const meanwhile = new Set();
  while (!isEnforced) meanwhile.add(await bed.verdict(PODS, asking('Owners', 'free')));
  await enforcing;
  t.strictSame([...meanwhile], ['admitted']);
  t.match(
    await bed.verdict(PODS, asking('Ports', 'p74')),
    /taken$/,
    'from the moment that the constraint is Ready',
  );
});

await t.test('a kind that does not fit is refused with the cause, and comes back once it fits', async (t) => {
  await bed.apply(reading('Ports', 'text'));
  await bed.untilVerdict(
    PODS,
    asking('Owners', 'free'),
    /v1 ConfigMap is not synced: it does not fit in memory/,
  );
  await eventually('the condition to say so', async () => {
    const condition = findCondition(await client.get(TEMPLATES, { name: 'ports' }), 'InventorySynced');
    return condition.status === 'False' && condition.message.includes('raise the memory limit');
  });
  gatehouse.replica.daemon.assertRunning();

  await bed.apply(reading('Ports', 'port'));
  await bed.untilVerdict(PODS, asking('Ports', 'p74'), /taken$/);
  t.equal(await bed.verdict(PODS, asking('Owners', 'free')), 'admitted');
});

await t.test("the audit's status names a constraint near its budget", async (t) => {
  await client.create(PODS, pod('costly', { labels: { ask: 'Costly' } }));
  const rego =
    'violation[{"msg": "no"}] { count(split(sprintf("%*d", [900000, count(input.review)]), " ")) < 0 }';
  await bed.enforce(template('Costly', rego), constraint('Costly', 'costly', match('Costly')));
  const { nearBudget, totalViolations } = await statusBecomes(
    bed,
    'costly',
    (status) => status.nearBudget,
    'Costly',
  );
  t.strictSame([nearBudget.object, totalViolations], ['Pod default/costly', 0]);
  t.ok(nearBudget.percent >= 50 && nearBudget.percent < 100);
});
