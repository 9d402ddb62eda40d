import t from 'tap';
import { callsGatehouse, foreignWebhookOf, pointingPatch, versionsInUse } from './crd-conversion.js';

const service = { namespace: 'gatehouse-system', name: 'gatehouse-webhook', port: 443 };
const IN_CLUSTER = { url: undefined, service };
const BESIDE = { url: 'https://127.0.0.1:8443', service };
const PLAIN = { metadata: { resourceVersion: '1' }, spec: { conversion: { strategy: 'None' } } };
/** The patch sets all that these functions read, so without its nulls it stands for the patched CRD. */
const pointedAt = (address, caBundle) =>
  JSON.parse(JSON.stringify(pointingPatch(PLAIN, address, caBundle)), (_, value) => value ?? undefined);

t.test('a CRD is written only when its address or its CA differs', async (t) => {
  const crd = pointedAt(IN_CLUSTER, 'Y2E=');
  t.equal(pointingPatch(crd, IN_CLUSTER, 'Y2E='), undefined);
  t.equal(pointingPatch(crd, IN_CLUSTER, undefined), undefined, 'an injected CA is left alone');
  t.equal(pointingPatch(crd, IN_CLUSTER, 'bmV3').spec.conversion.webhook.clientConfig.caBundle, 'bmV3');
});

t.test(
  'Gatehouse knows its own entry after it has moved, but not one that another has since replaced',
  async (t) => {
    const crd = pointedAt(BESIDE, 'Y2E=');
    t.ok(callsGatehouse(crd, IN_CLUSTER));
    t.match(pointingPatch(crd, IN_CLUSTER, 'Y2E=').spec.conversion.webhook.clientConfig, {
      url: null,
      service: { ...service, path: '/v1/convert' },
    });
    crd.spec.conversion.webhook.clientConfig = {
      service: { namespace: 'db', name: 'operator', path: '/convert' },
    };
    t.equal(foreignWebhookOf(crd, IN_CLUSTER), 'https://operator.db.svc:443/convert');
    t.strictSame(
      [callsGatehouse(PLAIN, IN_CLUSTER), foreignWebhookOf(PLAIN, IN_CLUSTER)],
      [false, undefined],
    );
  },
);

t.test('a version that is no longer served is in use while objects may lie in it', async (t) => {
  const spec = { versions: [{ name: 'v1', served: true, storage: true }, { name: 'v1alpha1' }] };
  t.strictSame(versionsInUse({ spec, status: { storedVersions: ['v1alpha1', 'v1'] } }), ['v1', 'v1alpha1']);
  t.strictSame(versionsInUse({ spec, status: { storedVersions: ['v1'] } }), ['v1']);
});
