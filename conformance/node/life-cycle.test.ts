// Every built-in workload goes through its whole life under each bundle and each mutator of the library, applied before
// it exists and after. Each run has a namespace, to which its constraints are held. `RUNS=REGEX` picks some by name.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import t from 'tap';
import { readFileDocuments } from '../../cli/files/documents.js';
import { namespacedResource, NAMESPACES } from '../../controllers/kube/resources.js';
import { namespace, projectPath } from '../cluster/harness/index.js';
import { libraryPolicy } from '../cluster/harness/library.js';
import { applyMutators } from '../cluster/harness/mutators.js';
import { listen } from '../../base/servers.fixture.js';
import {
  BUSYBOX,
  GATEHOUSE_IMAGE,
  installChart,
  LOCAL_REGISTRY,
  NODE_ADDRESS,
  startNode,
} from './harness/index.js';
import { startImageServices } from './image-services.fixture.js';
import { WORKLOADS, Workloads } from './workloads.fixture.js';

const bed = await startNode(t);
const { image, ecrImage, signers, provenance, providers } = await startImageServices(bed);
await installChart(bed, [
  '--set=webhook.replicas=1,webhook.timeoutSeconds=30',
  `--set-json=providers=${JSON.stringify(providers)}`,
]);
const port = await listen(t, (_, response) => response.end(), undefined, NODE_ADDRESS);

const BOOT_DEPENDENCIES = namespacedResource(
  'gatehouse.dev',
  'v1alpha1',
  'BootDependency',
  'bootdependencies',
);
const POD_MAKERS = [
  { apiGroups: [''], kinds: ['Pod'] },
  ...WORKLOADS.map(({ group, kind }) => ({ apiGroups: [group], kinds: [kind] })),
];

const idle = (signals) => ['sh', '-c', `${signals}; sleep 9999 & wait`];
const template = (container) => ({
  metadata: { annotations: { 'add-labels': 'tier:web' } },
  spec: {
    dnsPolicy: 'Default',
    containers: [
      { name: 'app', image, command: idle('trap "exit 0" USR1; trap "exit 1" TERM'), ...container },
    ],
  },
});
const RESTRICTED = {
  securityContext: {
    allowPrivilegeEscalation: false,
    capabilities: { drop: ['ALL'] },
    runAsNonRoot: true,
    seccompProfile: { type: 'RuntimeDefault' },
  },
};
const BELOW_BASELINE = { securityContext: { capabilities: { add: ['SYS_NICE'] } } };
const isPinned = ({ spec }) => spec.containers[0].image.includes('@sha256:');

/** The parameters of each mutator, what shows on a Pod that it has changed, and what its container needs. */
const MUTATORS = {
  'mutating/default-labels': [{ labels: { env: 'dev' } }, ({ metadata }) => metadata.labels.env],
  'mutating/labels-from-annotation': [{}, ({ metadata }) => metadata.labels.tier],
  'mutating/image-pull-secrets': [
    { secrets: ['login'], registries: [LOCAL_REGISTRY] },
    ({ spec }) => spec.imagePullSecrets,
  ],
  'mutating/non-root-defaults': [
    { runAsUser: 10001 },
    ({ spec }) => JSON.stringify(spec).includes('"runAsUser":10001'),
  ],
  'mutating/sidecar-injection': [
    {
      initContainers: [
        { name: 'sidecar', image: BUSYBOX, restartPolicy: 'Always', command: idle('trap "exit 0" TERM') },
      ],
      volumes: [{ name: 'logs', emptyDir: {} }],
    },
    ({ spec }) => spec.initContainers?.length === 1,
  ],
  'images/pin-image-digests': [{}, isPinned],
  'images/signed-images': [{ signers }, isPinned],
  'images/required-provenance': [{ signers, ...provenance }, isPinned],
  'images/attested-scan': [{ signers, maxAge: '1d' }, isPinned],
  'images/image-scan': [{}, isPinned],
  'images/ecr-compliance': [{}, isPinned, { image: ecrImage, imagePullPolicy: 'Never' }],
  'boot/boot-dependency-injection': [
    { image: GATEHOUSE_IMAGE.name },
    ({ metadata, spec }) => metadata.labels.workload !== 'deployment' || spec.initContainers?.length === 1,
  ],
};

const bundles = readdirSync(projectPath('library/bundles')).map((file) => ({
  name: file.replace('.yaml', ''),
  policies: readFileDocuments(projectPath('library/bundles', file)).map(({ object }) => object),
}));
const mutators = Object.entries(MUTATORS).map(([folder, [parameters, isChanged, container]]) => {
  const [template, sample] = libraryPolicy(folder);
  // Those for Pods are let loose on the workloads too, where a mutation can fight a controller.
  const match = folder.startsWith('boot/') ? sample.spec.match : { kinds: POD_MAKERS };
  return {
    name: folder.split('/')[1],
    policies: [template, { ...sample, spec: { match, parameters } }],
    isChanged,
    container,
  };
});
const runs = [...bundles, ...mutators]
  .flatMap((subject) =>
    ['before', 'after'].map((when) => ({ ...subject, when, name: `${subject.name}-${when}` })),
  )
  .filter(({ name }) => new RegExp(process.env.RUNS ?? '').test(name));

const allOf = (kind) => [
  ...new Map(
    runs.flatMap(({ policies }) =>
      policies.filter((each) => each.kind === kind).map((each) => [each.metadata.name, each]),
    ),
  ).values(),
];
await Promise.all(allOf('ConstraintTemplate').map((each) => bed.enforce(each)));
if (allOf('ExpansionTemplate').length > 0) await applyMutators(bed, ...allOf('ExpansionTemplate'));

/** A policy that comes to a running workload spares what exists, as docs/rollout.md advises. */
function enforce({ name, policies, when }) {
  const annotations = when === 'after' ? { 'gatehouse.dev/allow-existing': 'true' } : {};
  const constraints = policies
    .filter(({ apiVersion }) => apiVersion.startsWith('constraints.'))
    .map(({ kind, metadata, spec }) => ({
      kind,
      metadata: { name: `${name}.${metadata.name}`.slice(0, 63).replace(/\W+$/, ''), annotations },
      spec: { ...spec, match: { ...spec.match, namespaces: [name] } },
    }));
  return Promise.all(constraints.map((each) => bed.enforce(each)));
}

async function live(run) {
  const { name, when, isChanged, container } = run;
  const workloads = new Workloads(bed, name);
  await bed.client.create(NAMESPACES, namespace(name));
  await bed.client.create(BOOT_DEPENDENCIES, {
    apiVersion: 'gatehouse.dev/v1alpha1',
    kind: 'BootDependency',
    metadata: { namespace: name, name: 'deployment' },
    spec: { dependsOn: [{ host: NODE_ADDRESS, port }] },
  });
  if (when === 'before') await enforce(run);
  const security = when === 'before' && !isChanged ? RESTRICTED : BELOW_BASELINE;
  await workloads.create(template({ ...security, ...container }));
  if (when === 'after') await enforce(run);
  await workloads.scale(2);
  await workloads.scale(1);
  await workloads.restart();
  await workloads.deletePods();
  await workloads.evictPods();
  const unchanged = (await workloads.pods())
    .filter((pod) => isChanged && !isChanged(pod))
    .map(({ metadata }) => metadata.name);
  await workloads.completeJobs();
  const history = await workloads.history();
  const lostWhenOrphaned = await workloads.orphan();
  await workloads.deleteAll();
  return { history, unchanged, lostWhenOrphaned };
}

// A few at a time, since a run mostly waits on the kubelet and on the Jobs' back-off.
const RUNS_AT_ONCE = 9;
const lanes = Array.from({ length: RUNS_AT_ONCE }, () => Promise.resolve());
const [control, ...outcomes] = [{ name: 'no-policy' }, ...runs].map((run, index) => {
  const lane = index % RUNS_AT_ONCE;
  return (lanes[lane] = lanes[lane].then(() => live(run)).catch((error) => ({ error: error.message })));
});

await t.test('every policy of the library that patches has a run', async (t) => {
  const patching = readdirSync(projectPath('library'), { recursive: true })
    .filter((file) => file.endsWith('/policy.rego'))
    .filter((file) => /^patch\b/m.test(readFileSync(projectPath('library', file), 'utf8')));
  t.strictSame(Object.keys(MUTATORS).sort(), patching.map(dirname).sort());
});

await t.test('with no policy, the restart makes the only new revisions', async (t) => {
  const { history, error } = await control;
  t.equal(error, undefined);
  t.hasStrict(history, { replicasets: 3, jobs: 2, controllerrevisions: 4 });
});

for (const [index, { name }] of runs.entries()) {
  await t.test(`${name}: all converges, as it does with no policy`, async (t) => {
    t.strictSame(await outcomes[index], {
      history: (await control).history,
      unchanged: [],
      lostWhenOrphaned: [],
    });
  });
}
