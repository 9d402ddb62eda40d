import t from 'tap';
import { constraint, engineWith, template } from '../policies.fixture.js';
import { admit, assign, mutator, podWith } from './mutators.fixture.js';

const app = { name: 'app', image: 'app:1' };
const mirror = mutator('AssignImage', 'mirror', 'spec.containers[name: *].image', { assignDomain: 'r.io' });

async function pathsPatched(mutators, storedSpec, receivedSpec = storedSpec, fields = {}) {
  const request = { operation: 'UPDATE', oldObject: podWith(storedSpec), ...fields };
  const { allowed, patch } = await admit(engineWith(mutators), podWith(receivedSpec), request);
  return allowed && patch.map(({ path }) => path);
}

t.test('immutable fields are left alone, and labels are not', async (t) => {
  const mutators = [
    assign('pull', 'spec.containers[name: *].imagePullPolicy', 'Always'),
    assign('sidecar', 'spec.containers[name: s]', { name: 's', image: 's' }),
    assign('node', 'spec.nodeSelector.disk', 'ssd'),
    assign(
      'apparmor',
      'metadata.annotations."container.apparmor.security.beta.kubernetes.io/app"',
      'runtime/default',
    ),
    assign('label', 'metadata.labels.a', 'b'),
  ];
  t.strictSame(await pathsPatched(mutators, { containers: [app] }), ['/metadata/labels']);
});

t.test('an image changes only where the request changes it', async (t) => {
  const other = { name: 'other', image: 'other:1' };
  t.strictSame(await pathsPatched([mirror], { containers: [app, other] }), []);
  t.strictSame(
    await pathsPatched(
      [mirror],
      { containers: [app, other] },
      { containers: [app, { ...other, image: 'other:2' }] },
    ),
    ['/spec/containers/1/image'],
  );
});

t.test('the manifest of a mutated Pod can be applied again', async (t) => {
  const engine = engineWith([mirror, assign('pull', 'spec.containers[name: *].imagePullPolicy', 'Always')]);
  const manifest = podWith({ containers: [{ ...app, imagePullPolicy: 'Never' }] });
  const { object: stored } = await admit(engine, manifest);
  t.strictSame((await admit(engine, manifest, { operation: 'UPDATE', oldObject: stored })).object, stored);
});

t.test('updatable fields change in the ways that Kubernetes accepts', async (t) => {
  const tolerations = (operation, key) => [
    mutator('ModifySet', 't', 'spec.tolerations', { operation, values: { fromList: [{ key }] } }),
  ];
  t.strictSame(await pathsPatched(tolerations('merge', 'b'), { tolerations: [{ key: 'a' }] }), [
    '/spec/tolerations/1',
  ]);
  t.strictSame(await pathsPatched(tolerations('prune', 'a'), { tolerations: [{ key: 'a' }] }), []);

  const deadline = [assign('d', 'spec.activeDeadlineSeconds', 60)];
  t.strictSame(await pathsPatched(deadline, { activeDeadlineSeconds: 90 }), ['/spec/activeDeadlineSeconds']);
  t.strictSame(await pathsPatched(deadline, { activeDeadlineSeconds: 30 }), []);

  const gated = { schedulingGates: [{ name: 'wait' }], nodeSelector: { zone: 'a' } };
  t.strictSame(await pathsPatched([assign('n', 'spec.nodeSelector.disk', 'ssd')], gated), [
    '/spec/nodeSelector/disk',
  ]);
  t.strictSame(await pathsPatched([assign('n', 'spec.nodeSelector.zone', 'b')], gated), []);
  t.strictSame(
    await pathsPatched([assign('g', 'spec.schedulingGates[name: more]', { name: 'more' })], gated),
    [],
  );
});

t.test('a subresource takes only what it is for', async (t) => {
  const mutators = [
    assign('debug', 'spec.ephemeralContainers[name: *].tty', true),
    assign('cpu', 'spec.containers[name: *].resources.limits.cpu', '1'),
    assign('label', 'metadata.labels.a', 'b'),
  ];
  const stored = { containers: [app, { name: 'idle' }], ephemeralContainers: [{ name: 'old' }] };
  const debugged = { ...stored, ephemeralContainers: [{ name: 'old' }, { name: 'new' }] };
  const resized = { ...stored, containers: [{ ...app, resources: {} }, { name: 'idle' }] };
  t.strictSame(await pathsPatched(mutators, stored, debugged, { subResource: 'ephemeralcontainers' }), [
    '/spec/ephemeralContainers/1/tty',
  ]);
  t.strictSame(await pathsPatched(mutators, stored, resized, { subResource: 'resize' }), [
    '/spec/containers/0/resources/limits',
  ]);
  t.strictSame(await pathsPatched(mutators, stored, stored, { subResource: 'status' }), ['/metadata/labels']);
});

t.test('computed patches are held to the same rules', async (t) => {
  const rules = 'patch := [{"op": "add", "path": "/spec/containers/-", "value": {"name": "endless"}}]';
  t.strictSame(
    await pathsPatched([template('Patch', rules), constraint('Patch', 'p')], { containers: [app] }),
    [],
  );
});
