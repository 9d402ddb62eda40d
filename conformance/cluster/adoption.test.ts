import {
  createGatekeeper,
  GATEKEEPER_POD,
  gatekeeperDefinitions,
  isolateNetwork,
  peerIsUnavailable,
} from './harness/peer.js';
import { constraintResource, TEMPLATES } from '../../engine/families/gatekeeper/kinds.js';
import { CRDS, PODS } from '../../controllers/kube/resources.js';
import {
  eventually,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  startGatehouse,
  TestBed,
} from './harness/index.js';

const skip = peerIsUnavailable();
if (!skip) isolateNetwork();
// Only now, or the process that waits outside the network namespace would report as well.
const { default: t } = await import('tap');

// The steps are those of docs/migration.md.
await t.test("Gatekeeper's policies are adopted in place, and handed back", { skip }, async (t) => {
  // The garbage collector would remove the status objects of a Gatekeeper that has no real Pod.
  const bed = await TestBed.start(t);
  const { client } = bed;
  const CONSTRAINTS = constraintResource('NeedsLabel');
  const read = () =>
    Promise.all([
      client.get(TEMPLATES, { name: 'needslabel' }),
      client.get(CRDS, { name: 'needslabel.constraints.gatekeeper.sh' }),
      client.get(CONSTRAINTS, { name: 'needs-owner' }),
    ]);
  const identities = async () => (await read()).map(({ metadata }) => metadata.uid);
  const statusOf = async () => (await client.get(CONSTRAINTS, { name: 'needs-owner' })).status;
  const enforcers = async () =>
    (await statusOf()).byPod
      .filter(({ enforced }) => enforced)
      .map(({ id }) => id)
      .join();

  await bed.apply(gatekeeperDefinitions());
  const gatekeeper = await createGatekeeper(bed, ['audit', 'status', 'generate']);
  gatekeeper.start();
  await eventually('the template', () =>
    bed.apply({ ...NEEDS_LABEL, apiVersion: 'templates.gatekeeper.sh/v1beta1' }),
  );
  await eventually("Gatekeeper's CRD", () => client.create(CONSTRAINTS, needsLabel('needs-owner', 'owner')));
  await bed.apply({
    apiVersion: 'mutations.gatekeeper.sh/v1',
    kind: 'AssignMetadata',
    metadata: { name: 'team' },
    spec: {
      match: { kinds: [{ apiGroups: [''], kinds: ['Pod'] }] },
      location: 'metadata.labels.team',
      parameters: { assign: { value: 'blue' } },
    },
  });
  await bed.apply([
    namespace('legacy'),
    {
      apiVersion: 'config.gatekeeper.sh/v1alpha1',
      kind: 'Config',
      metadata: { name: 'config', namespace: 'gatekeeper-system' },
      spec: { match: [{ excludedNamespaces: ['legacy'], processes: ['*'] }] },
    },
  ]);
  await eventually('Gatekeeper to enforce', async () => (await enforcers()) === GATEKEEPER_POD);
  const before = await identities();

  await gatekeeper.stop('SIGKILL');
  await bed.kubectl('create', 'namespace', 'gatehouse-system');
  const config = await bed.kubectl(
    '-n',
    'gatekeeper-system',
    'get',
    'configs.config.gatekeeper.sh/config',
    '-o',
    'yaml',
  );
  const input = config.replace('namespace: gatekeeper-system', 'namespace: gatehouse-system');
  t.match(await bed.tryKubectl(['create', '-f', '-'], { input }), { code: 0 });
  const gatehouse = await startGatehouse(bed, {
    values: { webhook: { ignoreLabelNamespaces: ['gatekeeper-system'] } },
    helmFlags: ['--take-ownership', '--force-conflicts'],
  });
  await bed.kubectl(
    'wait',
    '--for=condition=Ready',
    '--timeout=90s',
    '--all',
    'constrainttemplates,assignmetadata',
  );
  await bed.kubectl('wait', '--for=condition=Ready', '--timeout=90s', '--all', 'constraints');
  t.match(await bed.verdict(PODS, pod('bad')), /\[needs-owner\] missing label owner/);
  t.match(await client.create(PODS, pod('good', { labels: { owner: 'a' } })), {
    metadata: { labels: { team: 'blue' } },
  });
  t.equal(await bed.verdict(PODS, pod('bad', { namespace: 'legacy' })), 'admitted');
  t.strictSame(await identities(), before, 'nothing was made anew');
  t.equal(await enforcers(), gatehouse.replica.name, "Gatekeeper's status entry is gone");

  await bed.apply(gatekeeperDefinitions(), '--server-side', '--force-conflicts');
  t.match(await bed.verdict(PODS, pod('bad')), /missing label owner/, "it goes on under Gatekeeper's CRDs");
  await gatehouse.stop();
  await bed.helm('uninstall', 'gatehouse', '--namespace=gatehouse-system');
  gatekeeper.start();
  await eventually('Gatekeeper to enforce again', async () => (await enforcers()) === GATEKEEPER_POD);
  t.strictSame(await identities(), before, 'nothing was lost on the way back');
});
