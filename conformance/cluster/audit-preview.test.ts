import t from 'tap';
import { createPods, grant } from './audit.fixture.js';
import {
  constraint,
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
const COUNTS = { shop: 8, team: 4, web: 2 };
await bed.apply(Object.keys(COUNTS).map((name) => namespace(name)));
await createPods(bed, [
  pod('exempt', { namespace: 'kube-system' }),
  pod('fine', { namespace: 'shop', labels: { owner: 'ada' } }),
  ...Object.entries(COUNTS).flatMap(([name, count]) =>
    Array.from({ length: count }, (_, index) => pod(`web-${index + 1}`, { namespace: name })),
  ),
]);
await startGatehouse(bed);
await bed.enforce(NEEDS_LABEL);

const AUTHOR = {
  apiGroups: ['constraints.gatekeeper.sh'],
  resources: ['*'],
  verbs: ['get', 'create', 'patch'],
};
const LIST_PODS = { apiGroups: [''], resources: ['pods'], verbs: ['list'] };

async function warningFor(resource, ...flags) {
  const { code, stderr } = await bed.tryApply(resource, ...flags);
  if (code !== 0) throw new Error(stderr);
  return stderr.trim().replace(/^Warning: /, '');
}
const preview = (resource, ...flags) => warningFor(resource, '--dry-run=server', ...flags);
const OWNER = needsLabel('owner', 'owner');

t.test('applying a constraint tells what it would deny, on a dry run too', async (t) => {
  const expected =
    '[owner] would deny 14 existing objects in 3 namespaces, e.g. shop/web-1, shop/web-2, shop/web-3';
  t.equal(await preview(OWNER), expected);
  t.strictSame((await bed.get('needslabel')).items, [], 'a dry run stores nothing');
  t.match(
    await preview(needsLabel('owner', 'owner', { enforcementAction: 'warn' })),
    'would warn about 14 existing objects',
  );
  t.equal(await warningFor(OWNER), expected);
  t.equal(
    (await bed.tryKubectl(['label', 'needslabel', 'owner', 'a=b'])).stderr,
    '',
    'a label changes nothing',
  );
  await bed.kubectl('delete', 'needslabel', 'owner');
});

t.test('where nothing would be denied, only a dry run says so', async (t) => {
  const harmless = needsLabel('harmless', 'owner', { match: { kinds: POD_KINDS, name: 'fine' } });
  t.equal(await preview(harmless), '[harmless] would deny 0 existing objects');
  t.equal(await warningFor(harmless), '');
});

t.test('a user learns nothing of objects that they may not list', async (t) => {
  await grant(bed, 'author', [AUTHOR]);
  t.equal(await preview(OWNER, '--as=author'), '[owner] no impact preview: you may not list pods');
  await grant(bed, 'author', [LIST_PODS], 'web');
  t.equal(
    await preview(OWNER, '--as=author'),
    '[owner] would deny 2 existing objects in 1 namespace, e.g. web/web-1, web/web-2 (partial count: you may not list pods everywhere)',
  );
});

t.test('nor of inventory that they may not list', async (t) => {
  const rego = 'violation[{"msg": "no"}] { not data.inventory.namespace.shop.v1.ConfigMap.permit }';
  await bed.enforce(template('NeedsPermit', rego));
  await grant(bed, 'pod-reader', [AUTHOR, LIST_PODS]);
  const permit = constraint('NeedsPermit', 'permit', { match: { kinds: POD_KINDS } });
  t.equal(
    await preview(permit, '--as=pod-reader'),
    '[permit] no impact preview: the template reads configmaps, which you may not list',
  );
  t.match(await preview(permit), 'would deny 15 existing objects');
});

t.test('a count that takes too long is cut short, says so, and the constraint is admitted', async (t) => {
  await createPods(
    bed,
    Array.from({ length: 600 }, (_, index) => pod(`bulk-${index}`, { namespace: 'team' })),
  );
  const rego = `violation[{"msg": "slow"}] {
    count([n | n := numbers.range(1, 20000)[_]; crypto.sha256(sprintf("%v %v", [input.review.name, n])) != ""]) > 0
  }`;
  await bed.enforce(template('Slow', rego));
  t.match(
    await preview(constraint('Slow', 'slow', { match: { kinds: POD_KINDS } })),
    /would deny \d+ existing.*\(partial count: time ran out\)$/,
  );
});
