// `gatehouse audit` on a cluster where nothing is installed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { toYamlDocuments } from '../../cli/files/write-yaml.js';
import { PODS } from '../../controllers/kube/resources.js';
import { createPods, grant } from './audit.fixture.js';
import {
  constraint,
  eventually,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  template,
  TestBed,
} from './harness/index.js';

const bed = await TestBed.start(t);
await bed.apply([namespace('shop', { tier: 'prod' }), namespace('bulk')]);
await bed.kubectl(
  'create',
  'deployment',
  'web',
  '--image=registry.example/web:1',
  '--replicas=3',
  '--namespace=shop',
);
await createPods(
  bed,
  Array.from({ length: 520 }, (_, index) => pod(`pod-${index}`, { namespace: 'bulk' })),
);
await eventually(
  "the Deployment's Pods",
  async () => (await bed.client.list(PODS, { namespace: 'shop' })).length === 3,
);

async function userWith(name, resources, where) {
  await grant(bed, name, [{ apiGroups: [''], resources, verbs: ['get', 'list'] }], where);
  const { users } = JSON.parse(await bed.kubectl('config', 'view', '--raw', '-o', 'json'));
  return bed.controlPlane.kubeconfigFor(name, { ...users[0].user, as: name });
}

function audit(kubeconfig, policies, ...flags) {
  const file = join(bed.directory, 'policies.yaml');
  writeFileSync(file, toYamlDocuments(policies));
  return bed.gatehouse(['audit', `--kubeconfig=${kubeconfig}`, `--policies=${file}`, ...flags]);
}

const OWNER = [NEEDS_LABEL, needsLabel('owner', 'owner')];
const reader = await userWith('reader', ['pods', 'namespaces', 'services']);

t.test('read-only rights give every finding, across pages', async (t) => {
  const { code, stdout, stderr } = await audit(reader, OWNER, '-o', 'json');
  t.strictSame([code, stderr], [1, '']);
  t.equal(new Set(JSON.parse(stdout).findings.map(({ name }) => name)).size, 523);
});

t.test("rights in one namespace are enough for it, and a Deployment's Pods are grouped", async (t) => {
  const { code, stdout } = await audit(await userWith('tenant', ['pods'], 'shop'), OWNER, '--namespace=shop');
  t.equal(code, 1);
  t.match(
    stdout,
    /^shop +Deployment\/web +deny +owner +missing label owner\n +└ 3 Pods: web-\S+, web-\S+, web-\S+\n\n/m,
  );
});

t.test('Namespaces and inventory are fetched as the policies need them', async (t) => {
  const rego =
    'violation[{"msg": "no Service"}] { not data.inventory.namespace[input.review.namespace].v1.Service.web }';
  const match = { kinds: POD_KINDS, namespaceSelector: { matchLabels: { tier: 'prod' } } };
  const policies = [template('Served', rego), constraint('Served', 'served', { match })];
  t.match(await audit(reader, policies), { code: 1, stdout: /3 findings in 3 objects/ });
  await bed.kubectl('expose', 'deployment', 'web', '--port=80', '--namespace=shop');
  t.match(await audit(reader, policies), { code: 0, stdout: /no findings/ });
});

t.test('a kind that may not be listed is an error, beside the findings in the others', async (t) => {
  const match = { kinds: [{ apiGroups: [''], kinds: ['Pod', 'Secret'] }] };
  t.match(await audit(reader, [NEEDS_LABEL, needsLabel('owner', 'owner', { match })]), {
    code: 2,
    stdout: /523 findings.*Incomplete: 1 error/,
    stderr: /^error: cannot list Secret \(secrets\): .*forbidden/,
  });
});

t.test('no policies, or a misspelt namespace, never read as clean', async (t) => {
  t.match(await bed.gatehouse(['audit']), { code: 2, stderr: /no constraint to audit by; name a folder/ });
  t.match(await audit(reader, OWNER, '-n', 'shpo'), { code: 2, stderr: /no namespace "shpo"/ });
});
