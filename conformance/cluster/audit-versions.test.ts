import t from 'tap';
import { matchStrictly } from '../../base/assertions.fixture.js';
import { statusBecomes } from './audit.fixture.js';
import { eventually, NEEDS_LABEL, needsLabel, startGatehouse, TestBed } from './harness/index.js';

const bed = await TestBed.start(t);
await startGatehouse(bed, { args: ['--audit-interval=3600'] });

t.test('findings outlast a change of the preferred version, even to one that cannot be listed', async (t) => {
  const version = (name) => ({
    name,
    served: true,
    storage: name === 'v1',
    schema: { openAPIV3Schema: { type: 'object' } },
  });
  const gadgets = (versions, conversion = { strategy: 'None' }) => ({
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: 'gadgets.example.test' },
    spec: {
      group: 'example.test',
      scope: 'Cluster',
      names: { kind: 'Gadget', plural: 'gadgets' },
      versions: versions.map(version),
      conversion,
    },
  });
  await bed.apply(gadgets(['v1']));
  await eventually('the kind to be served', () =>
    bed.apply(
      ['a', 'b'].map((name) => ({ apiVersion: 'example.test/v1', kind: 'Gadget', metadata: { name } })),
    ),
  );
  const match = { kinds: [{ apiGroups: ['example.test'], kinds: ['Gadget'] }] };
  await bed.enforce(NEEDS_LABEL, needsLabel('gadgets', 'owner', { enforcementAction: 'dryrun', match }));
  await statusBecomes(bed, 'gadgets', 2);
  const webhook = {
    conversionReviewVersions: ['v1'],
    clientConfig: { service: { namespace: 'default', name: 'absent' } },
  };
  await bed.apply(gadgets(['v1', 'v2'], { strategy: 'Webhook', webhook }));
  t.equal((await statusBecomes(bed, 'gadgets', ({ auditErrors }) => auditErrors)).totalViolations, 2);
  await bed.kubectl('delete', 'gadgets.v1.example.test', 'a', '--wait=false');
  await bed.kubectl(
    'patch',
    'crd',
    'gadgets.example.test',
    '--type=merge',
    '-p',
    '{"spec":{"conversion":{"strategy":"None","webhook":null}}}',
  );
  const mended = await statusBecomes(
    bed,
    'gadgets',
    (status) => !status.auditErrors && status.totalViolations === 1,
  );
  matchStrictly(t, mended.violations, [{ name: 'b', version: 'v2' }]);
});
