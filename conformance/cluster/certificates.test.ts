import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import t from 'tap';
import { fromBase64, toBase64 } from '../../controllers/certificates/ca-slots.js';
import { createAuthority, issueCertificate } from '../../controllers/certificates/issue.js';
import { anchorOf, parseCertificates } from '../../controllers/certificates/x509.js';
import { CRDS, SECRETS, VALIDATING_WEBHOOKS } from '../../controllers/kube/resources.js';
import { eventually, NAMESPACE, NEEDS_LABEL, needsLabel, startGatehouse, TestBed } from './harness/index.js';

import { certificateSecret, SERVICE_HOST } from './harness/health.js';
import { PodStream } from './harness/pod-stream.js';

const SECRET = { namespace: NAMESPACE, name: 'gatehouse-webhook-cert' };
const WEBHOOKS = { name: 'gatehouse-validating-webhook-configuration' };
const life = { from: Date.now(), until: Date.now() + 3_600_000 };

const bed = await TestBed.start(t);
let gatehouse = await startGatehouse(bed, { replicas: 2, values: { certificates: { caInjection: true } } });
await bed.enforce(NEEDS_LABEL, needsLabel('owner', 'owner'));

const casOf = ({ caBundle }) => parseCertificates(fromBase64(caBundle));
const trusted = async () =>
  casOf((await bed.client.get(VALIDATING_WEBHOOKS, WEBHOOKS)).webhooks[0].clientConfig);

async function servedBy({ ports }) {
  const socket = connect({ host: '127.0.0.1', port: ports.webhook, rejectUnauthorized: false });
  await once(socket, 'secureConnect');
  const certificate = socket.getPeerX509Certificate();
  socket.end();
  return certificate;
}

/** Waits until all replicas serve one certificate of another CA, and checks at each look that the API server is ahead. */
async function rotation(t, change) {
  const before = (await servedBy(gatehouse.replica)).issuer;
  const stream = PodStream.start(bed);
  let untrusted = 0;
  await change();
  const certificate = await eventually('a new CA to be served', async () => {
    const served = await Promise.all(gatehouse.replicas.map(servedBy));
    const cas = await trusted();
    untrusted += served.filter((leaf) => !anchorOf([leaf], cas)).length;
    return served.every((leaf) => leaf.issuer !== before && leaf.raw.equals(served[0].raw)) && served[0];
  });
  t.equal(untrusted, 0, 'nothing is served under a CA that the API server lacks');
  t.match(await stream.stop(), { badAdmitted: 0, goodRefused: 0 });
  return certificate;
}

async function reinstall(options) {
  await gatehouse.stop();
  await bed.helm('uninstall', 'gatehouse', `--namespace=${NAMESPACE}`);
  await options.prepare?.();
  gatehouse = await startGatehouse(bed, options);
  await eventually(
    'the rules to be back',
    async () => (await bed.client.get(VALIDATING_WEBHOOKS, WEBHOOKS)).webhooks[0].rules,
  );
}

function crd(group, kind, extra = {}, metadata = {}) {
  const plural = `${kind.toLowerCase()}s`;
  const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${group}`, ...metadata },
    spec: {
      group,
      scope: 'Namespaced',
      names: { kind, plural },
      versions: [{ name: 'v1', served: true, storage: true, schema }],
      ...extra,
    },
  };
}

const convertedBy = (service) => ({
  conversion: {
    strategy: 'Webhook',
    webhook: { conversionReviewVersions: ['v1'], clientConfig: { service } },
  },
});
const conversionCas = async (name) =>
  casOf((await bed.client.get(CRDS, { name })).spec.conversion.webhook.clientConfig);

t.test('an emptied Secret heals, with no refused request', async (t) => {
  await bed.apply(
    crd('shop.example', 'Cart', convertedBy({ namespace: NAMESPACE, name: 'gatehouse-webhook' })),
  );
  const leaf = await rotation(t, () => bed.client.patch(SECRETS, SECRET, { data: null }));
  t.equal(leaf.checkHost(`gatehouse-webhook.${NAMESPACE}.svc`), `gatehouse-webhook.${NAMESPACE}.svc`);
  t.ok(anchorOf([leaf], await conversionCas('carts.shop.example')), 'a converted CRD trusts it too');
});

t.test('so does a deleted one', async (t) => {
  await rotation(t, () => bed.client.delete(SECRETS, SECRET));
});

t.test('one that is deleted while no replica runs comes back as part of the release', async (t) => {
  const marks = async () => {
    const { labels, annotations } = (await bed.client.get(SECRETS, SECRET)).metadata;
    return { labels, annotations };
  };
  const installed = await marks();
  t.equal(installed.annotations['meta.helm.sh/release-name'], 'gatehouse');
  await gatehouse.stop();
  await bed.client.delete(SECRETS, SECRET);
  await gatehouse.start();
  t.strictSame(await marks(), installed);
});

t.test('a wiped caBundle heals', async (t) => {
  await bed.client.patch(
    VALIDATING_WEBHOOKS,
    WEBHOOKS,
    [{ op: 'remove', path: '/webhooks/0/clientConfig/caBundle' }],
    { type: 'json' },
  );
  const leaf = await servedBy(gatehouse.replica);
  t.ok(await eventually('the CA to be back', async () => anchorOf([leaf], await trusted())));
});

t.test('CAs are injected where both sides ask for it', async (t) => {
  const [first, second] = await Promise.all([createAuthority(life), createAuthority(life)]);
  const secret = (name, annotations, pem) => ({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { name, namespace: 'default', annotations },
    data: { 'ca.crt': toBase64(pem) },
  });
  const service = { namespace: 'default', name: 'other' };
  const hook = (name, annotations) => ({
    apiVersion: 'admissionregistration.k8s.io/v1',
    kind: 'MutatingWebhookConfiguration',
    metadata: { name, annotations },
    webhooks: [
      {
        name: 'a.shop.example',
        clientConfig: { service },
        sideEffects: 'None',
        admissionReviewVersions: ['v1'],
      },
    ],
  });
  const bundleIn = async (name) =>
    fromBase64((await bed.get('mutatingwebhookconfiguration', name)).webhooks[0].clientConfig.caBundle);
  const holds = (name, pem) =>
    eventually(`${name} to hold the CA`, async () => (await bundleIn(name)) === pem);
  const allowed = { 'gatehouse.dev/allow-direct-injection': 'true' };

  await bed.apply([
    crd('cert-manager.io', 'Certificate'),
    hook('by-secret', { 'gatehouse.dev/inject-ca-from-secret': 'default/open' }),
    hook('by-private', { 'gatehouse.dev/inject-ca-from-secret': 'default/private' }),
    hook('by-forged', { 'gatehouse.dev/inject-ca-from': 'default/forged' }),
    hook('by-api-server', { 'gatehouse.dev/inject-apiserver-ca': 'true' }),
    crd('shop.example', 'Order', convertedBy(service), {
      annotations: { 'gatehouse.dev/inject-ca-from': 'default/issued' },
    }),
    secret('open', allowed, first.cert + first.key),
    secret('private', {}, first.cert),
    secret('issued-tls', { 'cert-manager.io/certificate-name': 'issued' }, second.cert),
  ]);
  await eventually('Certificates to be served', () => bed.get('certificates'));
  const certificate = (name, secretName) => ({
    apiVersion: 'cert-manager.io/v1',
    kind: 'Certificate',
    metadata: { name, namespace: 'default' },
    spec: { secretName },
  });
  await bed.apply([certificate('issued', 'issued-tls'), certificate('forged', 'private')]);

  t.ok(await holds('by-secret', first.cert), 'from a Secret, without the key beside it');
  await bed.apply(secret('open', allowed, second.cert));
  t.ok(await holds('by-secret', second.cert), 'and kept current');
  t.equal(
    String(
      await eventually('the CRD to hold it', async () => (await conversionCas('orders.shop.example'))[0]),
    ),
    second.cert,
  );
  t.match(await eventually("the API server's CA", () => bundleIn('by-api-server')), /BEGIN CERTIFICATE/);

  await eventually('both refusals to be explained', async () => {
    const events = await bed.kubectl('get', 'events', '--field-selector=reason=CAInjectionFailed');
    return (
      /default\/private lacks the annotation/.test(events) &&
      /was not issued for Certificate forged/.test(events)
    );
  });
  t.strictSame([await bundleIn('by-private'), await bundleIn('by-forged')], ['', '']);

  const aggregated = {
    group: 'stats.shop.example',
    version: 'v1',
    service,
    groupPriorityMinimum: 100,
    versionPriority: 1,
  };
  const metadata = {
    name: 'v1.stats.shop.example',
    annotations: { 'gatehouse.dev/inject-ca-from-secret': 'default/open' },
  };
  await bed.apply({
    apiVersion: 'apiregistration.k8s.io/v1',
    kind: 'APIService',
    metadata,
    spec: aggregated,
  });
  t.equal(
    String(
      await eventually(
        'the APIService to hold it',
        async () => casOf((await bed.get('apiservice', metadata.name)).spec)[0],
      ),
    ),
    second.cert,
  );
  await bed.kubectl('delete', 'apiservice', metadata.name);
});

t.test('the CA is renewed before it expires, and the old one retired', async (t) => {
  await reinstall({ replicas: 2, values: { certificates: { validity: '30s', caValidity: '45s' } } });
  const first = await servedBy(gatehouse.replica);
  await rotation(t, () => undefined);
  t.ok(await eventually('the old CA to go', async () => !anchorOf([first], await trusted())));
});

t.test('a certificate that was brought is followed and never overwritten', async (t) => {
  const [first, second] = await Promise.all(
    [1, 2].map(async () => {
      const authority = await createAuthority(life);
      const { cert, key } = await issueCertificate(authority, [`gatehouse-webhook.${NAMESPACE}.svc`], life);
      return { 'ca.crt': authority.cert, 'tls.crt': cert, 'tls.key': key };
    }),
  );
  const metadata = { namespace: NAMESPACE, name: 'mine' };
  let stored;
  await reinstall({
    values: { certificates: { source: 'secret', secretName: 'mine' } },
    prepare: async () =>
      (stored = await bed.client.create(SECRETS, {
        apiVersion: 'v1',
        kind: 'Secret',
        metadata,
        stringData: first,
      })),
  });
  t.equal(String(await servedBy(gatehouse.replica)), first['tls.crt']);
  const leaf = await rotation(t, () => {
    const mount = join(bed.directory, gatehouse.replica.name, 'certs');
    for (const [name, pem] of Object.entries(second)) writeFileSync(join(mount, name), pem);
  });
  t.equal(String(leaf), second['tls.crt']);
  t.equal(
    (await bed.client.get(SECRETS, metadata)).metadata.resourceVersion,
    stored.metadata.resourceVersion,
  );
});

t.test('a pair that the API server would reject never replaces the one in use', async (t) => {
  const { replica } = gatehouse;
  const [leaf, cas] = [String(await servedBy(replica)), (await trusted()).join('')];
  const misnamed = (await certificateSecret('misnamed', 'gatehouse.example')).stringData;
  const withoutCa = { ...(await certificateSecret('stranger')).stringData, 'ca.crt': '' };
  for (const [files, problem] of [
    [misnamed, `tls.crt needs the subject alternative name ${SERVICE_HOST}, and has DNS:gatehouse.example`],
    [withoutCa, `the CA of tls.crt is neither in ca.crt nor in the caBundle of ${WEBHOOKS.name}`],
  ]) {
    for (const name of ['tls.key', 'tls.crt', 'ca.crt'])
      writeFileSync(join(bed.directory, replica.name, 'certs', name), files[name]);
    await eventually(problem, async () => (await replica.readyz()).body.includes(problem));
    t.equal((await replica.readyz()).status, 200);
    t.strictSame([String(await servedBy(replica)), (await trusted()).join('')], [leaf, cas]);
  }
});

t.test(
  'a change of source neither takes over a Secret nor deletes the one that it goes on using',
  async (t) => {
    await gatehouse.stop();
    const secretsAfter = async (source, secretName) => {
      await gatehouse.helm('upgrade', { certificates: { source, secretName } });
      const secrets = await bed.client.list(SECRETS, { namespace: NAMESPACE, fieldSelector: 'type=Opaque' });
      return secrets.map(({ metadata }) => metadata.name);
    };
    t.strictSame(await secretsAfter('builtin', 'mine'), ['mine', 'mine-builtin']);
    t.strictSame(await secretsAfter('builtin', 'shared'), ['mine', 'shared']);
    t.strictSame(await secretsAfter('secret', 'shared'), ['mine', 'shared']);
    t.strictSame(await secretsAfter('secret', 'mine'), ['mine']);
  },
);
