// A one-node cluster whose Pods really run, in namespaces of the test's own.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../cluster/harness/eventually.js';
import { NAMESPACE } from '../../cluster/harness/installation.js';
import { relaunchIn } from '../../cluster/harness/isolation.js';
import { template } from '../../../engine/policies.fixture.js';
import { Daemon } from '../../cluster/harness/processes.js';
import { NODE_PROGRAMS, projectPath } from '../../cluster/harness/programs.js';
import { TestBed, type TestScope } from '../../cluster/harness/test-bed.js';
import { buildImages, BUSYBOX, type ImageSource, pushImage, REGISTRY } from './images.js';
import { LOCAL_REGISTRY, NODE_ADDRESS, startWorker } from './worker.js';

export { BUSYBOX, type ImageSource, REGISTRY } from './images.js';
export { aliasBusybox, LOCAL_REGISTRY, NODE_ADDRESS } from './worker.js';

export const GATEHOUSE_IMAGE: ImageSource = { name: `${REGISTRY}/gatehouse:current`, context: projectPath() };

/** In memory, and gone with the namespaces. */
export const SCRATCH = '/var/lib/test';

// A test file that imports this module starts again inside the namespaces, before it has done anything.
relaunchIn([projectPath('conformance/node/harness/isolate'), NODE_ADDRESS]);

/** `images` are built and put on the node, beside busybox. */
export async function startNode(
  test: TestScope,
  images: readonly ImageSource[] = [GATEHOUSE_IMAGE],
): Promise<TestBed> {
  mkdirSync(SCRATCH, { recursive: true });
  const archives = await buildImages(images, SCRATCH);
  const bed = await TestBed.start(test, {
    address: NODE_ADDRESS,
    programs: NODE_PROGRAMS,
    apiServerArgs: [
      '--service-cluster-ip-range=10.96.0.0/24',
      '--endpoint-reconciler-type=lease',
      '--kubelet-preferred-address-types=InternalIP',
    ],
  });
  await startWorker(bed, archives);
  bed.onStop(async () => test.passing() || console.error(await describeCluster(bed)));
  return bed;
}

/** `helm upgrade --install` of a checkout's chart with that image. Resolves once its Service answers. */
export async function installChart(
  bed: TestBed,
  flags: readonly string[] = [],
  { name, context } = GATEHOUSE_IMAGE,
): Promise<string> {
  const [repository, tag] = name.split(':');
  const output = await bed.helm(
    'upgrade',
    '--install',
    'gatehouse',
    `${context}/charts/gatehouse`,
    `--namespace=${NAMESPACE}`,
    '--create-namespace',
    `--set=image.repository=${repository},image.tag=${tag}`,
    '--wait',
    ...flags,
  );
  // kube-proxy learns of a ready Pod a moment after helm does.
  await eventually('the Service to lead to a replica', () =>
    bed.apply(template('Probe', 'violation[{"msg": "never"}] { false }'), '--dry-run=server'),
  );
  return output;
}

/** Starts a real registry on the node with busybox in it, and names that image. */
export async function serveBusybox(bed: TestBed): Promise<{ name: string; digest: string }> {
  const config = join(bed.directory, 'registry.yaml');
  const storage = { filesystem: { rootdirectory: join(SCRATCH, 'registry') } };
  writeFileSync(config, JSON.stringify({ version: '0.1', storage, http: { addr: LOCAL_REGISTRY } }));
  const registry = new Daemon(['docker-registry', 'serve', config], join(bed.directory, 'registry.log'));
  registry.start();
  bed.onStop(() => registry.stop('SIGKILL'));
  await eventually('the registry to answer', () => {
    registry.assertRunning();
    return fetch(`http://${LOCAL_REGISTRY}/v2/`);
  });
  const name = `${LOCAL_REGISTRY}/busybox:1`;
  return { name, digest: await pushImage(BUSYBOX, name, bed.directory) };
}

/** What helps to explain a failure. */
async function describeCluster(bed: TestBed): Promise<string> {
  const outcomes = await Promise.all([
    bed.tryKubectl(['get', 'pods', '--all-namespaces']),
    bed.tryKubectl([
      'get',
      'events',
      '--all-namespaces',
      '--field-selector=type=Warning,reason!=MissingClusterDNS',
    ]),
    bed.tryKubectl([
      'logs',
      `--namespace=${NAMESPACE}`,
      '--selector=app.kubernetes.io/name=gatehouse',
      '--tail=30',
    ]),
  ]);
  return outcomes.map(({ stdout, stderr }) => (stdout + stderr).slice(-8000)).join('\n');
}
