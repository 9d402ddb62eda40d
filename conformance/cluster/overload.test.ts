import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import t from 'tap';
import { CONFIG_MAPS, PODS } from '../../controllers/kube/resources.js';
import { constraintResource } from '../../engine/families/gatekeeper/kinds.js';
import {
  constraint,
  eventually,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  startBesideCluster,
  template,
  TestBed,
} from './harness/index.js';
import { singleTry } from './harness/single-try.js';

// Under `Ignore` a request that is not answered in time is admitted, so each one shows in a count.
const bed = await TestBed.start(t, {
  apiServerArgs: ['--enable-priority-and-fairness=false', '--max-mutating-requests-inflight=0'],
});
const logPipe = join(bed.directory, 'unread-pipe');
execFileSync('mkfifo', [logPipe]);
const replica = await startBesideCluster(bed, [
  '--webhook-failure-policy=Ignore',
  '--log-denies',
  '--step-limit=15000000',
  `--log-file=${logPipe}`,
  '--operation=webhook',
  '--operation=status',
]);

const MAPS = [{ apiGroups: [''], kinds: ['ConfigMap'] }];
const RUNAWAY = template(
  'Runaway',
  'violation[{"msg": "never"}] { n := numbers.range(1, 1000); n[a] + n[b] + n[c] + n[d] < 0 }',
);
const runaway = (name, kinds, enforcementAction) =>
  constraint('Runaway', name, {
    enforcementAction,
    match: { kinds, labelSelector: { matchLabels: { probe: name } } },
  });
const CHATTY = template(
  'Chatty',
  'violation[{"msg": sprintf("%v %v", [n, input.review.object.data.text])}] { n := numbers.range(1, 20)[_] }',
);
await bed.enforce(
  NEEDS_LABEL,
  RUNAWAY,
  CHATTY,
  needsLabel('needs-owner', 'owner'),
  runaway('slow-pods', POD_KINDS, 'deny'),
  runaway('slow-maps', MAPS, 'deny'),
  runaway('dry-maps', MAPS, 'dryrun'),
  constraint('Chatty', 'chatty', {
    enforcementAction: 'dryrun',
    match: { kinds: MAPS, labelSelector: { matchLabels: { probe: 'chatty' } } },
  }),
);

const GOOD = pod('good', { labels: { owner: 'shop' } });
const configMap = (probe, text = '') => ({
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { name: 'flood', namespace: 'default', labels: { probe } },
  data: { text },
});
const metric = async (series) =>
  Number(new RegExp(`^gatehouse_${series} (\\S+)$`, 'm').exec(await replica.metrics())?.[1] ?? 0);

const create = await singleTry(bed);

/** Sends them all at once, and counts each outcome. */
async function flood(count, resource, object) {
  const counts = { admitted: 0, denied: 0, shed: 0 };
  const send = async () => {
    const { status, text } = await create(resource, object);
    if (status !== 201 && !text.includes('denied the request')) throw new Error(text);
    counts[status === 201 ? 'admitted' : status === 429 ? 'shed' : 'denied']++;
  };
  await Promise.all(Array.from({ length: count }, send));
  return counts;
}

t.test('far beyond its capacity, a replica answers every request with a verdict or a 429', async (t) => {
  const { admitted, denied, shed } = await flood(250, PODS, pod('bad', { labels: { probe: 'slow-pods' } }));
  t.strictSame({ admitted, answered: denied + shed }, { admitted: 0, answered: 250 });
  t.ok(denied > 0 && shed > 0, `${denied} were judged, and ${shed} shed`);
});

t.test('a runaway that can deny keeps denying, and Pods get their share meanwhile', async (t) => {
  const evaluations = () =>
    metric('constraint_evaluations_total{constraint_kind="Runaway",constraint_name="slow-maps"}');
  const maps = flood(150, CONFIG_MAPS, configMap('slow-maps'));
  await eventually('the flood to arrive', async () => (await evaluations()) > 1);
  t.strictSame(await flood(20, PODS, GOOD), { admitted: 20, denied: 0, shed: 0 });
  const before = await evaluations();
  t.equal((await maps).admitted, 0);
  t.ok((await evaluations()) > before, 'the Pods did not wait for the ConfigMaps that came before them');
});

t.test('one that cannot deny is set aside, and its status and a metric say so', async (t) => {
  t.strictSame(await flood(50, CONFIG_MAPS, configMap('dry-maps')), { admitted: 50, denied: 0, shed: 0 });
  const labels = '{constraint_kind="Runaway",constraint_name="dry-maps"}';
  t.equal(await metric(`constraint_evaluations_total${labels}`), 3);
  t.equal(await metric(`constraint_set_aside${labels}`), 1);
  await bed.condition(constraintResource('Runaway'), 'dry-maps', { type: 'Ready', reason: 'SetAside' });
});

t.test('a log that nobody reads loses lines, and holds up neither admission nor the end', async (t) => {
  await flood(12, CONFIG_MAPS, configMap('chatty', 'x'.repeat(50_000)));
  t.ok((await metric('log_lines_dropped_total')) > 0);
  t.match(await bed.verdict(PODS, pod('bad')), 'missing label owner');
  t.equal(await replica.stop(), 0);
});
