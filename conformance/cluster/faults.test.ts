import t from 'tap';
import { constraintResource, TEMPLATES } from '../../engine/families/gatekeeper/kinds.js';
import { LEASES, PODS, SECRETS } from '../../controllers/kube/resources.js';
import {
  constraint,
  eventually,
  NAMESPACE,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  startGatehouse,
  TcpProxy,
  template,
  TestBed,
} from './harness/index.js';
import { PodStream } from './harness/pod-stream.js';

// Without the watch cache, watches are served from etcd's history, so a compaction reaches them.
const bed = await TestBed.start(t, { apiServerArgs: ['--watch-cache=false'] });
const { client, controlPlane } = bed;
let apiIsReachable = true;
const apiProxy = await new TcpProxy(() => (apiIsReachable ? [controlPlane.ports.api] : [])).listen();
bed.onStop(() => apiProxy.close());
const gatehouse = await startGatehouse(bed, {
  replicas: 2,
  apiPort: apiProxy.address.port,
  args: ['--lease-duration=6', '--watch-timeout=3'],
  values: { certificates: { validity: '20s', caValidity: '50s' }, audit: { intervalSeconds: 3600 } },
});

const CONSTRAINTS = constraintResource('NeedsLabel');
const SECRET = { namespace: NAMESPACE, name: 'gatehouse-webhook-cert' };
const labelled = (labels) => ({ kinds: POD_KINDS, labelSelector: { matchLabels: labels } });
await bed.enforce(
  NEEDS_LABEL,
  needsLabel('needs-owner', 'owner'),
  needsLabel('audited', 'absent', { enforcementAction: 'dryrun', match: labelled({ audit: 'me' }) }),
);

/** Injects a fault under a stream of good and bad Pods. Only a crash may cost a good one. */
function fault(name, { crash = false }, inject) {
  return t.test(name, async (t) => {
    const stream = PodStream.start(bed, 50);
    await inject(t);
    const { badAdmitted, refusals } = await stream.stop();
    t.equal(badAdmitted, 0, 'no bad Pod is admitted');
    if (!crash) t.strictSame(refusals, [], 'no good Pod is refused');
  });
}

let audits = 0;
async function auditResumes(t) {
  await eventually('a Pod for the audit', () =>
    client.apply(PODS, pod(`audited-${audits}`, { labels: { owner: 'a', audit: 'me' } })),
  );
  audits++;
  const total = async () => (await client.get(CONSTRAINTS, { name: 'audited' })).status.totalViolations;
  t.ok(
    await eventually('the audit to count it', async () => (await total()) === audits),
    'the audit goes on',
  );
}

const holderOf = async (name) =>
  (await client.get(LEASES, { namespace: NAMESPACE, name })).spec.holderIdentity;
const reporters = async () =>
  (await client.get(CONSTRAINTS, { name: 'needs-owner' })).status.byPod.map(({ id }) => id);
const secretData = async () => (await client.get(SECRETS, SECRET)).data ?? {};
const rotationsOf = (replica) => replica.log().split('loaded a serving certificate').length;

await fault('the certificate and the CA are renewed', {}, async (t) => {
  const first = await secretData();
  const before = gatehouse.replicas.map(rotationsOf);
  const [oldCa] = atob(first['ca.crt']).match(/-----BEGIN[^]+?-----END/);
  await eventually(
    'the first CA to be retired',
    async () => !atob((await secretData())['ca.crt']).includes(oldCa),
    { timeoutMs: 150_000 },
  );
  t.ok(
    gatehouse.replicas.every((replica, index) => rotationsOf(replica) > before[index]),
    'each replica has changed its certificate',
  );
});

await fault('each replica is restarted in turn', {}, async (t) => {
  for (const replica of gatehouse.replicas) {
    t.equal(await replica.stop(), 0);
    await eventually('its status entry to go', async () => !(await reporters()).includes(replica.name));
    await gatehouse.start([replica]);
    await eventually('its status entry to return', async () => (await reporters()).includes(replica.name));
  }
  await auditResumes(t);
});

await fault('the leader is killed', { crash: true }, async (t) => {
  const holder = await eventually('a leader', () => holderOf('gatehouse-leader'));
  const leader = gatehouse.replicas.find(({ name }) => name === holder);
  const survivor = gatehouse.replicas.find((replica) => replica !== leader);
  await gatehouse.stop('SIGKILL', [leader]);
  await bed.enforce(needsLabel('after-the-crash', 'owner', { match: labelled({ after: 'crash' }) }));
  t.equal(await holderOf('gatehouse-leader'), survivor.name);
  await eventually('its status entry to go', async () => (await reporters()).join() === survivor.name);
  await auditResumes(t);
  await gatehouse.start([leader]);
});

await fault('the API server is restarted', { crash: true }, async (t) => {
  await controlPlane.restartApiServer();
  await eventually('a new constraint', () =>
    bed
      .enforce(needsLabel('after-the-restart', 'owner', { match: labelled({ after: 'restart' }) }))
      .then(() => true),
  );
  await auditResumes(t);
});

await fault('etcd is compacted while the watches are cut', {}, async (t) => {
  const probe = pod('probe', { labels: { owner: 'a', probe: 'compaction' } });
  await bed.enforce(needsLabel('deleted-unseen', 'absent', { match: labelled({ probe: 'compaction' }) }));
  apiIsReachable = false;
  apiProxy.sever();
  await client.delete(CONSTRAINTS, { name: 'deleted-unseen' });
  await client.create(PODS, pod('padding', { namespace: 'kube-system' }));
  t.match(
    await bed.verdict(PODS, probe),
    /\[deleted-unseen\]/,
    'with the API server away, the last policies stay enforced',
  );
  await controlPlane.compactEtcd();
  apiIsReachable = true;
  for (const replica of gatehouse.replicas) {
    await eventually(`${replica.name} to notice the deletion`, async () =>
      /gatekeeper_constraints\{enforcement_action="deny",status="active"\} 3$/m.test(await replica.metrics()),
    );
  }
  t.equal(await bed.verdict(PODS, probe), 'admitted');
  await auditResumes(t);
});

await fault('every connection to the API server freezes', {}, async (t) => {
  apiProxy.freeze();
  await bed.enforce(needsLabel('after-the-freeze', 'absent', { match: labelled({ probe: 'freeze' }) }));
  t.match(
    await bed.verdict(PODS, pod('probe', { labels: { owner: 'a', probe: 'freeze' } })),
    /\[after-the-freeze\]/,
  );
  await auditResumes(t);
});

await fault('the template is broken, and a replica restarts', {}, async () => {
  const broken = structuredClone(NEEDS_LABEL);
  broken.spec.targets[0].rego += '\nviolation[';
  await bed.applyUnchecked(broken);
  await bed.condition(TEMPLATES, 'needslabel', { type: 'Ready', reason: 'LoadFailed' });
  for (const replica of gatehouse.replicas) await gatehouse.restart('SIGTERM', [replica]);
});

await fault('a template runs away', {}, async (t) => {
  const rego = 'violation[{"msg": "never"}] { n := numbers.range(1, 1000); n[a] + n[b] + n[c] + n[d] < 0 }';
  await bed.enforce(
    template('Runaway', rego),
    constraint('Runaway', 'runaway', { match: labelled({ probe: 'runaway' }) }),
  );
  for (let attempt = 0; attempt < 4; attempt++) {
    t.match(
      await bed.verdict(PODS, pod('probe', { labels: { owner: 'a', probe: 'runaway' } })),
      /\[runaway\] .*(budget|step|deadline)/,
    );
  }
});
