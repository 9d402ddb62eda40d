import t from 'tap';
import { matchStrictly } from '../../base/assertions.fixture.js';
import { readFileDocuments } from '../../cli/files/documents.js';
import { PODS } from '../../controllers/kube/resources.js';
import { misbehaves, sha256 } from '../../providers/images/images.fixture.js';
import { ANCHORE_LOGIN, AnchoreEngine } from '../../providers/scanning/anchore.fixture.js';
import { ECR_HOST, ECR_LOGIN, EcrService } from '../../providers/scanning/ecr.fixture.js';
import { listen } from '../../base/servers.fixture.js';
import { Registries, REGISTRY_LOGIN } from './docker-registry.fixture.js';
import {
  constraint,
  eventually,
  NAMESPACE,
  namespace,
  pod,
  POD_KINDS,
  projectPath,
  startGatehouse,
  template,
  TestBed,
} from './harness/index.js';
import { libraryPolicy } from './harness/library.js';
import { applyMutators } from './harness/mutators.js';

const APP = 'registry.example/app';
const FAULTS = { down: 'socket hang up', slow: 'no answer within', nonsense: '.*reply' };

const bed = await TestBed.start(t);
const registries = await Registries.start(bed);
const { basic, token, realm } = registries.hosts;
const faulty = `127.0.0.1:${await listen(t, (request, response) => misbehaves(request.url, response))}`;
const anchore = new AnchoreEngine([
  {
    tag: `${APP}:good`,
    digest: sha256('good'),
    analysis: 'analyzed',
    verdict: 'pass',
    detail: { result: { final_action: 'warn' } },
  },
  { tag: `${APP}:bad`, digest: sha256('bad'), analysis: 'analyzed', verdict: 'fail' },
  { tag: `${APP}:new`, digest: sha256('new'), verdict: 'pass' },
]);
const clean = { status: 'COMPLETE', severities: ['LOW'] };
const ecr = new EcrService({
  web: {
    scanOnPush: 'registry',
    images: { clean, buried: { status: 'COMPLETE', severities: [...Array(300).fill('LOW'), 'CRITICAL'] } },
  },
  lax: { mutability: 'MUTABLE', images: { clean } },
});

const object = (kind, namespace, name, fields) => ({
  apiVersion: 'v1',
  kind,
  metadata: { namespace, name },
  ...fields,
});
await bed.apply([
  ...[
    NAMESPACE,
    'pin',
    'pin-other',
    'pin-lenient',
    'scan',
    'scan-lenient',
    'own',
    'ecr',
    'ecr-lenient',
    'ecr-scan',
  ].map((name) => namespace(name)),
  object('ConfigMap', NAMESPACE, 'registry-ca', { data: { 'ca.crt': registries.ca } }),
  object('Secret', NAMESPACE, 'anchore', { stringData: ANCHORE_LOGIN }),
  object('Secret', NAMESPACE, 'ecr', { stringData: ECR_LOGIN }),
]);
const gatehouse = await startGatehouse(bed, {
  env: { AWS_EC2_METADATA_DISABLED: 'true' },
  values: {
    // So that the providers work on the rights that the chart grants for them.
    rbac: { readable: [{ apiGroups: [''], resources: ['pods'] }] },
    audit: { enabled: false },
    providers: {
      registries: { hosts: [basic, realm], insecureHosts: [token, faulty] },
      anchore: { url: `http://127.0.0.1:${await listen(t, anchore.handler)}/v1`, secretName: 'anchore' },
      ecr: {
        registries: [ECR_HOST],
        secretName: 'ecr',
        endpoint: `http://127.0.0.1:${await listen(t, ecr.handler)}`,
      },
      caConfigMapName: 'registry-ca',
    },
  },
});

const templateOf = (folder) => libraryPolicy(folder)[0];
const inNamespaces = (kind, namespaces, parameters = {}) =>
  constraint(kind, namespaces[0], { match: { kinds: POD_KINDS, namespaces }, parameters });
const podOf = (namespace, image, spec = {}) =>
  pod('web', { namespace }, { containers: [{ name: 'app', image }], ...spec });
/** The image as it would be stored, or why the Pod is denied. */
const outcome = (...args) =>
  bed.client.create(PODS, podOf(...args), { dryRun: true }).then(
    ({ spec }) => spec.containers[0].image,
    ({ message }) => message,
  );

async function checkFaults(t, namespace, provider, imageWith) {
  await Promise.all(
    Object.entries(FAULTS).map(async ([fault, cause]) => {
      const image = imageWith(fault);
      const [strict, lenient] = await Promise.all([
        outcome(namespace, image),
        outcome(`${namespace}-lenient`, image),
      ]);
      t.match(
        strict,
        new RegExp(`denied the request.*the provider "gatehouse.dev/${provider}" failed: ${cause}`, 's'),
        `${fault}: rejected`,
      );
      t.equal(lenient, image, `${fault}: accepted where that is configured`);
    }),
  );
  t.match(gatehouse.replica.log(), `"provider":"gatehouse.dev/${provider}"`);
}

await t.test('digest pinning', async (t) => {
  const single = await registries.push('app', '1', 'amd64');
  const index = await registries.push('public/multi', '1', 'amd64', 'arm64');
  const pullSecret = (name, login) =>
    object('Secret', 'pin', name, {
      type: 'kubernetes.io/dockerconfigjson',
      stringData: { '.dockerconfigjson': JSON.stringify({ auths: { [basic]: login, [token]: login } }) },
    });
  const using = (...names) => ({ imagePullSecrets: names.map((name) => ({ name })) });
  await bed.apply([
    pullSecret('login', REGISTRY_LOGIN),
    pullSecret('stale', { ...REGISTRY_LOGIN, password: 's3cret-old' }),
    object('ServiceAccount', 'pin', 'puller', using('login')),
  ]);
  await bed.enforce(
    templateOf('images/pin-image-digests'),
    inNamespaces('PinImageDigests', ['pin', 'pin-other']),
    inNamespaces('PinImageDigests', ['pin-lenient'], { onFailure: 'accept' }),
  );

  for (const [auth, host] of Object.entries({ basic, token })) {
    await t.test(`${auth} auth`, async (t) => {
      const [image, pinned] = [`${host}/app:1`, `${host}/app@${single}`];
      t.equal(await outcome('pin', image, using('stale', 'login')), pinned);
      t.equal(await outcome('pin', image, { serviceAccountName: 'puller' }), pinned);
      t.match(await outcome('pin', image, using('stale')), /denies access to the pull secrets/);
      t.match(await outcome('pin-other', image, using('login')), /denies access without a pull secret/);
      t.match(await outcome('pin', `${host}/app:typo`, using('login')), /has no such image/);
    });
  }
  t.equal(
    await outcome('pin', `${token}/public/multi:1`),
    `${token}/public/multi@${index}`,
    'an index, anonymously',
  );
  t.match(await outcome('pin', '127.0.0.1:1/app:1'), /127.0.0.1:1 is not on the allow-list/);

  await t.test('a stored Pod changes only where the request changes it', async (t) => {
    const image = `${basic}/app:1`;
    await bed.apply(podOf('pin', image, { ...using('login'), initContainers: [{ name: 'setup', image }] }));
    const moved = await registries.push('app', '1', 'arm64');
    const second = await registries.push('app', '2', 'riscv64');
    await bed.kubectl('label', '-n', 'pin', 'pod/web', 'seen=yes');
    await bed.kubectl('set', 'image', '-n', 'pin', 'pod/web', `app=${basic}/app:2`);
    await bed.kubectl('debug', '-n', 'pin', 'web', `--image=${basic}/app:2`, '--profile=baseline');
    t.teardown(() => bed.kubectl('delete', 'pod', '-n', 'pin', 'web'));
    t.not(moved, single);
    matchStrictly(t, await bed.get('pod', '-n', 'pin', 'web'), {
      metadata: {
        annotations: {
          'original-image.gatehouse.dev/setup': image,
          'original-image.gatehouse.dev/app': `${basic}/app:2`,
        },
      },
      spec: {
        initContainers: [{ image: `${basic}/app@${single}` }],
        containers: [{ image: `${basic}/app@${second}` }],
        ephemeralContainers: [{ image: `${basic}/app:2@${second}` }],
      },
    });
  });

  await t.test("a pull secret that another policy adds is used, for a workload's Pods too", async (t) => {
    await bed.enforce(
      templateOf('mutating/image-pull-secrets'),
      inNamespaces('ImagePullSecrets', ['pin'], { secrets: ['login'] }),
    );
    t.equal(await outcome('pin', `${basic}/public/multi:1`), `${basic}/public/multi@${index}`);

    const expansions = readFileDocuments(projectPath('library/expansion/workloads.yaml'));
    await applyMutators(bed, ...expansions.map(({ object }) => object));
    const cronJob = (tag) =>
      bed.tryKubectl([
        'create',
        'cronjob',
        'job',
        '-n',
        'pin',
        '--schedule=@daily',
        '--dry-run=server',
        `--image=${basic}/app:${tag}`,
      ]);
    await eventually('a CronJob to be refused', async () =>
      /has no such image/.test((await cronJob('typo')).stderr),
    );
    t.match(await cronJob('2'), { code: 0 });
  });

  await checkFaults(t, 'pin', 'digests', (fault) => `${faulty}/${fault}:1`);
});

await t.test('scanning with Anchore', async (t) => {
  const own = `violation[{"msg": sprintf("final action %v", [action])}] {
  answer := external_data({"provider": "gatehouse.dev/anchore", "keys": [input.review.object.spec.containers[0].image]})
  action := answer.responses[0][1].report.detail.result.final_action
}`;
  await bed.enforce(
    templateOf('images/image-scan'),
    inNamespaces('ImageScan', ['scan']),
    inNamespaces('ImageScan', ['scan-lenient'], { reportPending: 'accept', scanFailed: 'accept' }),
    template('NoWarnings', own),
    inNamespaces('NoWarnings', ['own']),
  );
  t.equal(await outcome('scan', `${APP}:good`), `${APP}:good@${sha256('good')}`);
  t.match(await outcome('scan', `${APP}:bad`), /gatehouse.dev\/anchore rejects/);
  t.match(await outcome('scan-lenient', `${APP}:good@${sha256('bad')}`), /gatehouse.dev\/anchore rejects/);
  t.match(await outcome('own', `${APP}:good`), /final action warn/, "one's own template reads the report");

  t.match(await outcome('scan', `${APP}:new`), /has no scan report yet/);
  t.equal(await outcome('scan-lenient', `${APP}:new`), `${APP}:new@${sha256('new')}`);
  anchore.images[2].analysis = 'analyzed';
  t.equal(await outcome('scan', `${APP}:new`), `${APP}:new@${sha256('new')}`, 'pending was not cached');

  await checkFaults(t, 'scan', 'anchore', (fault) => `${APP}:${fault}`);
});

await t.test('Amazon ECR', async (t) => {
  await bed.enforce(
    templateOf('images/ecr-compliance'),
    inNamespaces('EcrCompliance', ['ecr']),
    inNamespaces('EcrCompliance', ['ecr-lenient'], { scanFailed: 'accept' }),
    inNamespaces('ImageScan', ['ecr-scan'], { scanner: 'ecr' }),
  );
  for (const namespace of ['ecr', 'ecr-scan']) {
    t.equal(await outcome(namespace, `${ECR_HOST}/web:clean`), `${ECR_HOST}/web:clean@${sha256('clean')}`);
    t.match(await outcome(namespace, `${ECR_HOST}/web:buried`), /it has 1 CRITICAL finding/);
  }
  const lax = await outcome('ecr', `${ECR_HOST}/lax:clean`);
  t.match(lax, /make them IMMUTABLE/);
  t.match(lax, /without scan on push/);
  for (const image of [`${APP}:good`, `${ECR_HOST.replace('1111', '9999')}/web:clean`])
    t.match(await outcome('ecr-lenient', image), /is not in one of your ECR registries/);

  await checkFaults(t, 'ecr', 'ecr', (fault) => `${ECR_HOST}/${fault}:1`);
});

await t.test('without mutation, an image that is not pinned to what was scanned is refused', async (t) => {
  await bed.kubectl('delete', 'mutatingwebhookconfiguration', 'gatehouse-mutating-webhook-configuration');
  const refusal = new RegExp(`is not pinned to the digest that was scanned; use @${sha256('good')}`);
  t.match(await bed.untilVerdict(PODS, podOf('scan', `${APP}:good`), refusal), refusal);
});

await t.test('no credential reaches the log', async (t) => {
  const encoded = [REGISTRY_LOGIN, ANCHORE_LOGIN].map(({ username, password }) =>
    btoa(`${username}:${password}`),
  );
  for (const secret of ['s3cret', ECR_LOGIN.AWS_ACCESS_KEY_ID, ...encoded])
    t.notOk(gatehouse.replica.log().includes(secret));
});
