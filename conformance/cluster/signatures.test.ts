// Images that the real cosign has signed and attested, in a real registry, judged through the real API server.
import t from 'tap';
import { PODS } from '../../controllers/kube/resources.js';
import { MemoryRegistry } from '../../providers/registry/registry.fixture.js';
import { Cosign, provenanceOf, scanOf } from './cosign.fixture.js';
import { Registries, REGISTRY_LOGIN } from './docker-registry.fixture.js';
import {
  constraint,
  NAMESPACE,
  namespace,
  pod,
  POD_KINDS,
  projectPath,
  run,
  startGatehouse,
  TestBed,
} from './harness/index.js';
import { libraryPolicy } from './harness/library.js';

const ISSUER = 'https://issuer.invalid';
const SUBJECT = 'https://git.invalid/shop/release.yml@refs/tags/v1';
const [BUILDER, SOURCE] = ['https://ci.invalid/builder@v1', 'https://git.invalid/shop'];
const FORMATS = ['bundle', 'tag'];

const bed = await TestBed.start(t);
const registries = await Registries.start(bed);
const { basic, token, realm } = registries.hosts;
// docker-registry is older than the referrers API.
const modern = await MemoryRegistry.start(t);
const cosign = await Cosign.start(bed, { [basic]: REGISTRY_LOGIN }, registries.ca);
const [ours, stranger] = await Promise.all([cosign.newKey('ours'), cosign.newKey('stranger')]);

const object = (kind, namespace, name, fields) => ({
  apiVersion: 'v1',
  kind,
  metadata: { namespace, name },
  ...fields,
});
const POLICIES = {
  'signed-images': ['SignedImages', {}],
  'required-provenance': ['RequiredProvenance', { builders: [BUILDER], repositories: [SOURCE] }],
  'attested-scan': ['AttestedScan', { maxAge: '1d' }],
};
const dockerConfig = JSON.stringify({ auths: { [basic]: REGISTRY_LOGIN, [token]: REGISTRY_LOGIN } });
await bed.apply([
  ...[NAMESPACE, ...Object.keys(POLICIES)].map((name) => namespace(name)),
  object('ConfigMap', NAMESPACE, 'registry-ca', { data: { 'ca.crt': registries.ca } }),
  object('ConfigMap', NAMESPACE, 'sigstore', { data: { 'trusted_root.json': cosign.root } }),
  ...Object.keys(POLICIES).map((name) =>
    object('Secret', name, 'login', {
      type: 'kubernetes.io/dockerconfigjson',
      stringData: { '.dockerconfigjson': dockerConfig },
    }),
  ),
]);
await startGatehouse(bed, {
  values: {
    audit: { enabled: false },
    providers: {
      registries: { hosts: [basic, realm], insecureHosts: [token, modern.host] },
      signatures: { trustedRootConfigMapName: 'sigstore' },
      caConfigMapName: 'registry-ca',
    },
  },
});
const images = [basic, token, modern.host];
const signers = [
  { images, key: ours.pem },
  { images, issuer: ISSUER, subject: SUBJECT },
];
await bed.enforce(
  ...Object.keys(POLICIES).map((name) => libraryPolicy(`images/${name}`)[0]),
  ...Object.entries(POLICIES).map(([name, [kind, parameters]]) =>
    constraint(kind, name, {
      match: { kinds: POD_KINDS, namespaces: [name] },
      parameters: { signers, ...parameters },
    }),
  ),
);

/** The image as it would be stored, or why the Pod is denied. Each policy has a namespace of its name. */
const outcome = (namespace, image, imagePullSecrets = [{ name: 'login' }]) =>
  bed.client
    .create(PODS, pod('web', { namespace }, { containers: [{ name: 'app', image }], imagePullSecrets }), {
      dryRun: true,
    })
    .then(
      ({ spec }) => spec.containers[0].image,
      ({ message }) => message,
    );

let serial = 0;
/** An index of two platforms, with a digest of its own. */
async function newImage() {
  const tag = `v${serial++}`;
  const digest = await registries.push('app', tag, 'amd64', tag.replace('v', 'arch'));
  const tagged = `${basic}/app:${tag}`;
  return { tag, digest, tagged, pinned: `${tagged}@${digest}`, name: `${basic}/app@${digest}` };
}

async function signed(by) {
  const image = await newImage();
  await cosign.sign(image.name, by);
  return image;
}

async function attested(by, type, predicate) {
  const image = await newImage();
  await cosign.attest(image.name, by, type, predicate);
  return image;
}

/** A new image, given what is attached to another. */
async function withAttachmentsOf(original, suffix) {
  const copy = await newImage();
  const [from, to] = [original, copy].map(({ digest }) => `${digest.replace(':', '-')}${suffix}`);
  await registries.retag('app', from, to);
  return copy;
}

for (const format of FORMATS) {
  await t.test(`signatures by a key, in the ${format} format`, async (t) => {
    const judge = (...args) => outcome('signed-images', ...args);
    const [good, foreign, unsigned] = await Promise.all([
      signed(ours[format]),
      signed(stranger[format]),
      newImage(),
    ]);
    t.equal(await judge(good.tagged), good.pinned, 'the digest that was verified is admitted');
    const [tagged, pinned] = [good.tagged, good.pinned].map((image) => image.replace(basic, token));
    t.equal(await judge(tagged), pinned, 'with token authentication');
    t.match(await judge(good.pinned, []), /denies access without a pull secret/);
    t.match(await judge(unsigned.tagged), /which has no signature$/);
    t.match(await judge(foreign.tagged), /one was made with another key$/);
    const copy = await withAttachmentsOf(good, format === 'tag' ? '.sig' : '');
    t.match(await judge(copy.tagged), /one is for another image$/);

    await registries.retag('app', good.tag, `release-${format}`);
    await registries.retag('app', unsigned.tag, `release-${format}`);
    t.match(await judge(`${basic}/app:release-${format}`), /which has no signature$/, 'a tag that was moved');
    t.match(await judge(`${good.tagged}@${unsigned.digest}`), /which has no signature$/, 'a tag is no proof');
    await cosign.sign(foreign.name, ours[format]);
    t.equal(await judge(foreign.tagged), foreign.pinned, "a stranger's signature hides none of ours");
  });

  await t.test(`attestations, in the ${format} format`, async (t) => {
    const [built, forked, clean, stale, vulnerable] = await Promise.all([
      attested(ours[format], 'slsaprovenance1', provenanceOf(BUILDER, SOURCE)),
      attested(ours[format], 'slsaprovenance1', provenanceOf(BUILDER, `${SOURCE}-fork`)),
      attested(ours[format], 'vuln', scanOf('HIGH', 1)),
      attested(ours[format], 'vuln', scanOf('LOW', 25)),
      attested(ours[format], 'vuln', scanOf('CRITICAL', 1)),
    ]);
    t.equal(await outcome('required-provenance', built.tagged), built.pinned);
    t.match(
      await outcome('required-provenance', forked.tagged),
      /was built from "https:\/\/git.invalid\/shop-fork"/,
    );
    t.match(
      await outcome('required-provenance', clean.tagged),
      /has no attestation of the type https:\/\/slsa/,
    );
    const copy = await withAttachmentsOf(built, format === 'tag' ? '.att' : '');
    t.match(await outcome('required-provenance', copy.tagged), /one is for another image$/);
    t.equal(await outcome('attested-scan', clean.tagged), clean.pinned);
    t.match(await outcome('attested-scan', stale.tagged), /has no scan from the last 1d/);
    t.match(await outcome('attested-scan', vulnerable.tagged), /worse than high: CVE-1/);
    t.match(await outcome('signed-images', built.tagged), /which has no signature$/);
  });
}

await t.test('keyless', async (t) => {
  const [good, otherSubject, otherIssuer, built] = await Promise.all([
    signed(cosign.keyless(ISSUER, SUBJECT)),
    signed(cosign.keyless(ISSUER, `${SUBJECT}0`)),
    signed(cosign.keyless(`${ISSUER}/other`, SUBJECT)),
    attested(cosign.keyless(ISSUER, SUBJECT), 'slsaprovenance1', provenanceOf(BUILDER, SOURCE)),
  ]);
  t.equal(await outcome('signed-images', good.tagged), good.pinned);
  t.match(await outcome('signed-images', otherSubject.tagged), /v10" of the issuer .* no listed signer$/);
  t.match(await outcome('signed-images', otherIssuer.tagged), /\/other", who is no listed signer$/);
  t.equal(await outcome('required-provenance', built.tagged), built.pinned);
});

await t.test('a registry with the referrers API is asked once for a digest', async (t) => {
  const { digest } = modern.image('app', '1');
  const pinned = `${modern.host}/app:1@${digest}`;
  await cosign.sign(`${modern.host}/app@${digest}`, ours.bundle);
  t.notOk(modern.contents.has(`app manifests/${digest.replace(':', '-')}`), 'cosign wrote no fallback tag');
  t.equal(await outcome('signed-images', `${modern.host}/app:1`), pinned);
  const requests = modern.requests.length;
  t.equal(await outcome('signed-images', pinned), pinned);
  t.equal(modern.requests.length, requests);
});

await t.test('the audit command finds a stored Pod whose signature is gone', async (t) => {
  const { digest } = modern.image('audited', '1');
  const image = `${modern.host}/audited@${digest}`;
  await cosign.sign(image, ours.tag);
  await bed.apply(pod('stored', { namespace: 'signed-images' }, { containers: [{ name: 'app', image }] }));
  const command = [
    process.execPath,
    projectPath('bin/gatehouse.js'),
    'audit',
    `--kubeconfig=${bed.kubeconfig}`,
  ];
  const audit = () =>
    run([...command, '-c', 'signed-images', `--insecure-registry-host=${modern.host}`], {
      env: { DOCKER_CONFIG: bed.directory },
    });
  t.match(await audit(), { code: 0 });
  modern.contents.delete(`audited manifests/${digest.replace(':', '-')}.sig`);
  t.match(await audit(), { code: 1, stdout: /has no signature/ });
});

await t.test('without mutation a tag is refused, as it could move after it was verified', async (t) => {
  const { tagged, digest } = await signed(ours.bundle);
  await bed.kubectl('delete', 'mutatingwebhookconfiguration', 'gatehouse-mutating-webhook-configuration');
  const refusal = new RegExp(`is not pinned to the digest that was verified; use @${digest}`);
  const spec = { containers: [{ name: 'app', image: tagged }], imagePullSecrets: [{ name: 'login' }] };
  t.match(await bed.untilVerdict(PODS, pod('web', { namespace: 'signed-images' }, spec), refusal), refusal);
});
