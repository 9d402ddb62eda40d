import t from 'tap';
import { CONFIG_MAPS, NAMESPACES, PODS } from '../../controllers/kube/resources.js';
import { constraintResource } from '../../engine/families/gatekeeper/kinds.js';
import {
  constraint,
  eventually,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  startGatehouse,
  TcpProxy,
  template,
  TestBed,
} from './harness/index.js';
import { singleTry } from './harness/single-try.js';

const bed = await TestBed.start(t);
const { client, controlPlane } = bed;
let isReachable = true;
const apiProxy = await new TcpProxy(() => (isReachable ? [controlPlane.ports.api] : [])).listen();
bed.onStop(() => apiProxy.close());
const gatehouse = await startGatehouse(bed, { apiPort: apiProxy.address.port, args: ['--lease-duration=4'] });
const { replica } = gatehouse;

const LOCKED = template(
  'Locked',
  'violation[{"msg": "locked"}] { data.inventory.namespace["default"].v1.ConfigMap[input.review.object.metadata.name] }',
);
await client.create(NAMESPACES, namespace('shop'));
await bed.enforce(
  NEEDS_LABEL,
  LOCKED,
  needsLabel('in-prod', 'owner', {
    match: { kinds: POD_KINDS, namespaces: ['shop'], namespaceSelector: { matchLabels: { tier: 'prod' } } },
  }),
  constraint('Locked', 'locked', {
    match: { kinds: POD_KINDS, labelSelector: { matchLabels: { lockable: 'true' } } },
  }),
);

const lockable = (name) => pod(name, { labels: { lockable: 'true' } });
const lock = (name) =>
  client.create(CONFIG_MAPS, {
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { name, namespace: 'default' },
  });
const isReady = async () => (await replica.readyz()).status === 200;

t.test('after a restart of the API server, the first reviews see what has changed', async (t) => {
  isReachable = false;
  await controlPlane.restartApiServer();
  await client.patch(NAMESPACES, { name: 'shop' }, { metadata: { labels: { tier: 'prod' } } });
  await lock('first');
  t.ok(await isReady(), 'an outage leaves the replica ready');
  isReachable = true;
  const verdicts = await Promise.all(
    [pod('web', { namespace: 'shop' }), lockable('first')].map((object) => bed.verdict(PODS, object)),
  );
  t.match(verdicts[0], '[in-prod]');
  t.match(verdicts[1], '[locked]');
  await bed.untilVerdict(PODS, lockable('free'), /^admitted$/);
});

t.test(
  'a replica that is cut off allows nothing by its caches, then turns unready, and comes back current',
  async (t) => {
    const late = needsLabel('late', 'owner', {
      match: { kinds: POD_KINDS, labelSelector: { matchLabels: { late: 'true' } } },
    });
    isReachable = false;
    apiProxy.sever();
    await client.create(constraintResource('NeedsLabel'), {
      ...late,
      apiVersion: 'constraints.gatekeeper.sh/v1beta1',
    });
    await lock('second');
    const create = await singleTry(bed);
    t.match(
      (await create(PODS, pod('web', { namespace: 'shop', labels: { owner: 'a' } }))).text,
      /could not be read|cut off/,
    );
    await eventually('the replica to refuse', async () => {
      const { status, text } = await create(PODS, pod('plain'));
      return status === 503 && text.includes('is cut off from the API server');
    });
    t.match((await replica.readyz()).body, 'cannot renew its Lease');
    t.match(await replica.metrics(), /^gatehouse_ready\{role="webhook"\} 0$/m);

    isReachable = true;
    await eventually('the Service to reach it', () => gatehouse.service.routesTo(replica) && isReady());
    t.not(await bed.verdict(PODS, pod('web', { labels: { late: 'true' } })), 'admitted');
    t.not(await bed.verdict(PODS, lockable('second')), 'admitted');
    await bed.untilVerdict(PODS, pod('plain'), /^admitted$/);
  },
);
