// The enforcement probe and `gatehouse status`, against each way in which enforcement can lapse.
import t from 'tap';
import { findCondition } from '../../controllers/kube/conditions.js';
import { PODS } from '../../controllers/kube/resources.js';
import { constraintResource, MUTATORS } from '../../engine/families/gatekeeper/kinds.js';
import { TIER_MUTATOR, warningsIn } from './harness/health.js';
import {
  eventually,
  NAMESPACE,
  NEEDS_LABEL,
  needsLabel,
  pod,
  startGatehouse,
  TestBed,
} from './harness/index.js';
import { applyMutators } from './harness/mutators.js';

const CONSTRAINTS = constraintResource('NeedsLabel');
const ASSIGN_METADATA = MUTATORS.find(({ kind }) => kind === 'AssignMetadata');

const bed = await TestBed.start(t);
const args = ['--enforcement-probe-interval=3s'];
const gatehouse = await startGatehouse(bed, { args });
await bed.enforce(NEEDS_LABEL, needsLabel('owner', 'owner'));
await applyMutators(bed, TIER_MUTATOR);

const configuration = (purpose) =>
  `${purpose}webhookconfiguration/gatehouse-${purpose}-webhook-configuration`;
const setField = (purpose, path, value) =>
  bed.kubectl(
    'patch',
    configuration(purpose),
    '--type=json',
    `--patch=${JSON.stringify([{ op: 'add', path: `/webhooks/0/${path}`, value }])}`,
  );
const series = async (pattern) =>
  (await gatehouse.replica.metrics()).split('\n').filter((line) => pattern.test(line));
const untilEnforcing = (validating, mutating) =>
  eventually(`gatehouse_enforcing to be ${validating} and ${mutating}`, async () => {
    const lines = await series(/^gatehouse_enforcing/);
    return Object.entries({ validating, mutating }).every(([webhook, value]) =>
      lines.includes(`gatehouse_enforcing{webhook="${webhook}"} ${value}`),
    );
  });
const untilReachable = (status, reason, resource = CONSTRAINTS, name = 'owner') =>
  bed.condition(resource, name, { type: 'WebhookReachable', status, reason });

async function afterProbes(count) {
  const sent = async () =>
    (await series(/^gatehouse_enforcement_probes_total.*"validating"/)).reduce(
      (sum, line) => sum + Number(line.split(' ')[1]),
      0,
    );
  const before = await sent();
  await eventually(`${count} more probes`, async () => (await sent()) >= before + count);
}

await t.test('a healthy installation passes, and logs no warning', async (t) => {
  await untilReachable('True', 'Reached');
  await untilReachable('True', 'Reached', ASSIGN_METADATA, 'tier');
  const { code, stdout } = await bed.gatehouse(['status']);
  t.equal(code, 0, stdout);
  for (const line of [
    /admission +ok .*validating/,
    /admission +ok .*mutating/,
    /probe +ok .*validating/,
    /replicas +ok +gatehouse-webhook-0/,
    /certificate +ok +for DNS:gatehouse-webhook.gatehouse-system.svc, valid until/,
    /3 of 3 in force/,
    /exempt .*kube-system/,
    /audit +note/,
  ])
    t.match(stdout, line);
  t.strictSame(warningsIn(gatehouse.replica.log()), []);
});

await t.test('the probe stores nothing, meets no policy, and moves no other metric', async (t) => {
  await bed.enforce(
    needsLabel('everything', 'owner', {
      match: { kinds: [{ apiGroups: ['*'], kinds: ['SyncSet', 'Provider'] }] },
    }),
  );
  const requests = () =>
    series(/^(gatekeeper_(validation|mutation)_request|gatehouse_(constraint|rejected))/);
  const before = await requests();
  await afterProbes(2);
  t.strictSame(await requests(), before);
  t.equal(await bed.kubectl('get', 'syncsets,providers', '--output=name'), '');
  t.equal((await bed.gatehouse(['status'])).code, 0);
  const named = {
    apiVersion: 'syncset.gatekeeper.sh/v1alpha1',
    kind: 'SyncSet',
    metadata: { name: 'gatehouse-enforcement-probe' },
  };
  t.match((await bed.tryApply(named)).stderr, /missing label owner/, 'a real write of that name is judged');
  await bed.client.delete(CONSTRAINTS, { name: 'everything' });
});

await t.test(
  'a certificate that the API server rejects is noticed, and written to a status once',
  async (t) => {
    const { clusterIP, port } = gatehouse.service;
    await setField('validating', 'clientConfig', { url: `https://${clusterIP}:${port}/v1/admit` });
    await untilEnforcing(0, 1);
    const failed = await untilReachable('False', 'CallFailed');
    t.hasStrict(findCondition(failed, 'Ready'), { status: 'False', reason: 'NotEnforced' });
    t.match(findCondition(failed, 'Ready').message, /x509/);
    await afterProbes(3);
    t.strictSame(
      (await bed.client.get(CONSTRAINTS, { name: 'owner' })).status.conditions,
      failed.status.conditions,
    );
  },
);

await t.test('so it is under failurePolicy Ignore, where every write passes', async (t) => {
  await setField('validating', 'failurePolicy', 'Ignore');
  await untilReachable('False', 'CallIgnored');
  t.equal(await bed.verdict(PODS, pod('bad')), 'admitted');
  const { code, stdout } = await bed.gatehouse(['status']);
  t.equal(code, 1);
  t.match(stdout, /admission +problem .*Ignore[^]*probe +problem[^]*policies +problem .*owner/);
});

await t.test('a webhook that works again is Ready again, and says that it fails open', async (t) => {
  const service = {
    namespace: NAMESPACE,
    name: 'gatehouse-webhook',
    port: gatehouse.service.port,
    path: '/v1/admit',
  };
  await setField('validating', 'clientConfig', { service });
  t.equal(findCondition(await untilReachable('True', 'FailsOpen'), 'Ready').status, 'True');
  t.strictSame(await series(/^gatehouse_webhook_fails_open.*validating/), [
    'gatehouse_webhook_fails_open{webhook="validating"} 1',
  ]);
  await setField('validating', 'failurePolicy', 'Fail');
  await untilReachable('True', 'Reached');
});

await t.test(
  'a configuration that someone else keeps is probed too, and a new leader changes no condition',
  async (t) => {
    const reachable = async () =>
      findCondition(await bed.client.get(CONSTRAINTS, { name: 'owner' }), 'WebhookReachable');
    const before = await reachable();
    args.push('--validating-webhook-configuration-name=');
    await gatehouse.restart();
    args.pop();
    await untilEnforcing(1, 1);
    t.strictSame(await reachable(), before);
    await setField('validating', 'clientConfig/service/name', 'absent');
    t.ok(await untilReachable('False', 'CallFailed'));
    await setField('validating', 'clientConfig/service/name', 'gatehouse-webhook');
  },
);

await t.test('a mutating webhook that is broken or gone is blamed on it alone', async (t) => {
  await setField('mutating', 'clientConfig/service/name', 'absent');
  await untilReachable('False', 'CallFailed', ASSIGN_METADATA, 'tier');
  await bed.kubectl('delete', configuration('mutating'));
  await untilReachable('False', 'NoWebhook', ASSIGN_METADATA, 'tier');
  t.ok(await untilEnforcing(1, 0));
  t.ok(await bed.ready(CONSTRAINTS, 'owner'));
  t.match(await bed.gatehouse(['status']), {
    code: 1,
    stdout: /admission +problem +not enforced: no mutating/,
  });
});

await t.test(
  'a webhook that does not answer is a problem, and so is one that is not registered',
  async (t) => {
    await gatehouse.replica.stop('SIGKILL');
    t.match(await bed.gatehouse(['status']), {
      code: 1,
      stdout: /admission +problem .*failed calling webhook/,
    });
    await bed.kubectl('delete', configuration('validating'));
    t.match(await bed.gatehouse(['status']), {
      code: 1,
      stdout: /admission +problem +not enforced: no validating/,
    });
    await gatehouse.start();
    t.ok(await untilEnforcing(0, 0));
    t.ok(await untilReachable('False', 'NoWebhook'));
  },
);
