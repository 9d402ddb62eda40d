// Compares `withApiDefaults` with what the real API server shows a webhook, on generated manifests.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import t from 'tap';
import { MUTATING_WEBHOOKS } from '../../controllers/kube/resources.js';
import { withPath } from '../../engine/json/edit.js';
import { diffJson } from '../../engine/json/json-diff.js';
import { gvkOf } from '../../engine/objects.js';
import { withApiDefaults } from '../../engine/schema/api-defaults.js';
import { generatedManifests } from '../../engine/schema/manifests.fixture.js';
import { TestBed } from './harness/index.js';

const PER_KIND = Number(process.env.MANIFESTS_PER_KIND ?? 40);
const PLUGINS = 'ServiceAccount,Priority,DefaultTolerationSeconds,StorageObjectInUseProtection';
const BOOKKEEPING = [
  ['namespace'],
  ['managedFields'],
  ['annotations', 'deprecated.daemonset.template.generation'],
];

const bed = await TestBed.start(t, {
  apiServerArgs: [`--disable-admission-plugins=${PLUGINS}`],
});

// The webhook refuses each object, and gives it back as the reason. It borrows the API server's certificate.
const [cert, key] = ['crt', 'key'].map((ending) => readFileSync(join(bed.directory, `apiserver.${ending}`)));
const mirror = createServer({ cert, key }, async (incoming, outgoing) => {
  const { apiVersion, kind, request } = await json(incoming);
  const response = { uid: request.uid, allowed: false, status: { message: JSON.stringify(request.object) } };
  outgoing.setHeader('content-type', 'application/json');
  outgoing.end(JSON.stringify({ apiVersion, kind, response }));
});
await once(mirror.listen(0, '127.0.0.1'), 'listening');
bed.onStop(() => mirror.close().closeAllConnections());
await bed.client.create(MUTATING_WEBHOOKS, {
  apiVersion: 'admissionregistration.k8s.io/v1',
  kind: 'MutatingWebhookConfiguration',
  metadata: { name: 'mirror' },
  webhooks: [
    {
      name: 'mirror.example.com',
      admissionReviewVersions: ['v1'],
      sideEffects: 'None',
      clientConfig: { url: `https://127.0.0.1:${mirror.address().port}`, caBundle: cert.toString('base64') },
      rules: [{ apiGroups: ['*'], apiVersions: ['*'], resources: ['*'], operations: ['CREATE'] }],
      matchConditions: [{ name: 'sample', expression: 'request.?name.orValue("") == "sample"' }],
    },
  ],
});

function addressed(manifest) {
  const plural = `${manifest.kind.toLowerCase().replace(/y$/, 'ie')}s`;
  const namespaced = manifest.kind !== 'ClusterRoleBinding';
  const object = namespaced ? withPath(manifest, ['metadata', 'namespace'], 'default') : manifest;
  return [{ ...gvkOf(manifest), plural, namespaced }, object];
}

async function shownToWebhook(manifest) {
  const verdict = await bed.verdict(...addressed(manifest));
  const [, text] = /denied the request: (\{.*\})/.exec(verdict) ?? [];
  if (!text) throw new Error(verdict);
  const shown = BOOKKEEPING.reduce(
    (object, path) => withPath(object, ['metadata', ...path], undefined),
    JSON.parse(text),
  );
  if (Object.keys(shown.metadata.annotations ?? {}).length === 0) delete shown.metadata.annotations;
  return shown;
}

t.test('generated manifests get the defaults that the API server gives them', async (t) => {
  const manifests = generatedManifests(PER_KIND, 7);
  await bed.untilVerdict(...addressed(manifests[0]), /denied the request/);
  const differences = [];
  for (const manifest of manifests) {
    const operations = diffJson(withApiDefaults(manifest), await shownToWebhook(manifest));
    differences.push(...operations.map((operation) => `${manifest.kind}: ${JSON.stringify(operation)}`));
  }
  t.strictSame(differences.slice(0, 20), []);
});
