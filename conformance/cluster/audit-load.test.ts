// The audit under hung providers, expiring lists and large objects, and what it costs the API server.
import { json } from 'node:stream/consumers';
import { pino } from 'pino';
import t from 'tap';
import { listen } from '../../base/servers.fixture.js';
import { createAuthority, issueCertificate } from '../../controllers/certificates/issue.js';
import { ListWatch } from '../../controllers/kube/list-watch.js';
import { CONFIG_MAPS, NAMESPACES, PODS } from '../../controllers/kube/resources.js';
import { peakOfProcess } from '../bench/tools/sampling.js';
import {
  applyInBulk,
  auditLargeObjects,
  listsForNewNamespaces,
  numbered,
  reportOnPods,
  rewriteForReplacing,
  storeLargeObjects,
} from './audit-load.fixture.js';
import { createPods, requestsOf, resultsIn, statusBecomes, statusOf } from './audit.fixture.js';
import {
  constraint,
  eventually,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  startBesideCluster,
  template,
  TestBed,
} from './harness/index.js';

// Without the watch cache, a list is served from etcd's history, which a compaction takes away.
const bed = await TestBed.start(t, {
  // The API server's counts of requests are to be Gatehouse's alone.
  controllerManager: false,
  apiServerArgs: ['--watch-cache-sizes=configmaps#0'],
});
const replica = await startBesideCluster(bed, ['--audit-interval=1h']);
const AUDIT_ONLY = {
  enforcementAction: 'scoped',
  scopedEnforcementActions: [{ action: 'deny', enforcementPoints: [{ name: 'audit.gatekeeper.sh' }] }],
};

/** A provider, and a template of the same name that asks it about each object. `before` holds each answer back. */
async function installProvider(t, kind, before, timeout) {
  const name = kind.toLowerCase();
  const life = { from: Date.now() - 60_000, until: Date.now() + 3_600_000 };
  const authority = await createAuthority(life);
  const answer = async (request, response) => {
    const { keys } = (await json(request)).request;
    await before(keys);
    const items = keys.map((key) => ({ key, error: 'unsigned' }));
    response.end(JSON.stringify({ kind: 'ProviderResponse', response: { items } }));
  };
  const port = await listen(t, answer, await issueCertificate(authority, ['127.0.0.1'], life));
  const spec = { url: `https://127.0.0.1:${port}`, caBundle: btoa(authority.cert), timeout };
  const provider = {
    apiVersion: 'externaldata.gatekeeper.sh/v1beta1',
    kind: 'Provider',
    metadata: { name },
    spec,
  };
  await bed.apply(provider);
  await bed.kubectl('wait', '--for=condition=Ready', '--timeout=90s', `provider/${name}`);
  await bed.enforce(
    template(
      kind,
      `answer := external_data({"provider": "${name}", "keys": [input.review.name]})
violation[{"msg": msg}] { msg := answer.errors[_][1] }
violation[{"msg": answer.system_error}] { answer.system_error != "" }`,
    ),
  );
  return provider;
}

await t.test('new, empty Namespaces cause no list', async (t) => {
  t.equal(await listsForNewNamespaces(bed, 20), 0);
});

await t.test(
  'replacing Pods rewrites little of the reports, and a restart repeats no violation',
  async (t) => {
    await reportOnPods(bed, 'churn', 100);
    const factor = await rewriteForReplacing(bed, 'churn', 30);
    t.ok(factor <= 3, `${factor.toFixed(2)} times the findings that changed were written`);

    await replica.stop();
    const logged = replica.log().length;
    await bed.kubectl('delete', 'validatingwebhookconfigurations', '--all');
    await bed.client.create(PODS, pod('meanwhile', { namespace: 'churn' }));
    await replica.start();
    await eventually('the first pass', () => replica.log().slice(logged).includes('audit_finished'));
    const lines = replica.log().slice(logged).split('\n');
    const named = lines
      .filter((line) => line.includes('violation_audited'))
      .map((line) => JSON.parse(line).resource_name);
    t.strictSame(named, Array(30).fill('meanwhile'));
    await bed.kubectl('delete', 'faults', 'churn');
  },
);

await t.test('constraints that are applied in bulk share their look-ups, and skip the preview', async (t) => {
  const { seconds, countedSeconds, lists, indexReads, warnings } = await applyInBulk(bed, 150, 'churn');
  t.match(warnings, /no impact preview: many constraints are being applied/);
  t.ok(lists < 120, `${lists} lists in ${seconds.toFixed(1)} s`);
  t.ok(
    indexReads <= 3 + countedSeconds / 2,
    `${indexReads} reads of the OpenAPI index in ${countedSeconds.toFixed(1)} s`,
  );
});

await t.test('a hung provider holds back no other constraint and no report, and is named', async (t) => {
  const match = { kinds: POD_KINDS, namespaces: ['asked'] };
  await bed.client.create(NAMESPACES, namespace('asked'));
  await createPods(
    bed,
    numbered(200, (index) => pod(`web-${index}`, { namespace: 'asked' })),
  );
  const calls = { hung: 0, sound: 0 };
  const hung = await installProvider(t, 'Hung', () => new Promise(() => calls.hung++), 600);
  await installProvider(t, 'Sound', () => calls.sound++, 60);
  // Unchecked, so that no preview asks the providers before the audit does.
  await bed.applyUnchecked([
    constraint('Hung', 'hung', { ...AUDIT_ONLY, match }),
    constraint('Sound', 'sound', { ...AUDIT_ONLY, match }),
  ]);
  await eventually('the provider to hang', () => calls.hung > 0);
  await bed.enforce(NEEDS_LABEL, needsLabel('owner', 'owner', { ...AUDIT_ONLY, match }));

  await statusBecomes(bed, 'owner', 200);
  t.equal((await statusBecomes(bed, 'sound', 200, 'Sound')).auditErrors, undefined);
  t.ok(calls.sound <= 150, `200 keys took ${calls.sound} calls`);
  const reported = async () => (await resultsIn(bed, 'asked')).filter(({ policy }) => policy !== 'hung');
  await eventually('their reports', async () => (await reported()).length === 400);
  t.equal((await statusOf(bed, 'hung', 'Hung')).totalViolations, undefined, 'while it still waits');

  await bed.kubectl('delete', 'hung', 'hung');
  await bed.apply({ ...hung, spec: { ...hung.spec, timeout: 1 } });
  await bed.kubectl('wait', '--for=condition=Ready', '--timeout=90s', 'provider/hung');
  calls.hung = 0;
  await bed.applyUnchecked(constraint('Hung', 'timed', { ...AUDIT_ONLY, match }));
  const { auditErrors } = await statusBecomes(bed, 'timed', 200, 'Hung');
  t.strictSame(auditErrors, ['the provider "hung" failed: no answer within 1000 ms']);
  t.ok(calls.hung <= 100, `it was given up after ${calls.hung} calls`);
  await bed.kubectl('delete', 'hung,sound,needslabel', '--all');
});

await t.test('a list whose token expires at every page goes on to its end', async (t) => {
  const configMap = (name) => ({
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { namespace: 'paged', name },
  });
  await bed.client.create(NAMESPACES, namespace('paged'));
  const names = numbered(5, (index) => `item-${index}`);
  for (const name of names) await bed.client.create(CONFIG_MAPS, configMap(name));
  let writes = 0;
  const expire = async () => {
    await bed.client.patch(
      NAMESPACES,
      { name: 'default' },
      { metadata: { annotations: { n: `${writes++}` } } },
    );
    await bed.controlPlane.compactEtcd();
  };
  const refusals = () => requestsOf(bed, { verb: 'LIST', resource: 'configmaps', code: '410' });

  const [before, listed] = [await refusals(), []];
  for await (const { items } of bed.client.pages(CONFIG_MAPS, { namespace: 'paged', pageSize: 2 })) {
    listed.push(...[...items].map(({ metadata }) => metadata.name));
    await expire();
  }
  t.strictSame([listed, (await refusals()) - before], [names, 2]);

  // A watch's own list, which is what the live audit and the inventory start from.
  const [heard, lifetime] = [[], new AbortController()];
  const handler = {
    changed: ({ metadata }) => (heard.push(metadata.name), expire()),
    deleted: () => undefined,
    synced: () => lifetime.abort(),
    failed: (error) => (heard.push(error.message), lifetime.abort()),
  };
  const context = { client: bed.client, log: pino({ level: 'silent' }), signal: lifetime.signal };
  await new ListWatch(context, CONFIG_MAPS, handler, { namespace: 'paged', pageSize: 2 }).run();
  t.strictSame([heard, (await refusals()) - before], [names, 4]);
});

await t.test(
  '300 ConfigMaps of 1 MB are audited within 400 MiB',
  { skip: process.platform !== 'linux' },
  async (t) => {
    await storeLargeObjects(bed, 0, 300);
    await auditLargeObjects(bed, 300);
    const peak = peakOfProcess(replica.daemon.pid);
    t.ok(peak < 400, `its peak was ${Math.round(peak)} MiB`);
  },
);
