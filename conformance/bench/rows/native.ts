// What policies add to a write through the API server: as its own policies, as an empty webhook, and as templates.
import { VALIDATING_WEBHOOKS, PODS } from '../../../controllers/kube/resources.js';
import type { KubeObject } from '../../../engine/objects.js';
import { eventually, freePort, startBesideCluster, type TestBed } from '../../cluster/harness/index.js';
import type { Bench, Results, Samples } from '../bench.js';
import { assertAgreement } from '../tools/agreement.js';
import {
  type Certificates,
  installPolicies,
  startFloor,
  withCluster,
  writeCertificates,
} from '../tools/cluster.js';
import { median, secondsOf } from '../tools/sampling.js';
import { type Kubescape, kubescapeCheckout, kubescapePod, readKubescape } from '../workload/kubescape.js';
import { isFaulty, seededPod } from '../workload/pods.js';

const TURNS = 50;
/** It lacks what several of the policies ask for. */
const BAD_POD = seededPod(0);

/** A control plane for each side, since native policies cost a little even where no binding selects the object. */
type Sides<T> = { readonly bare: T; readonly native: T; readonly empty: T; readonly product: T };

function withSides<T>(work: (beds: Sides<TestBed>) => Promise<T>): Promise<T> {
  return withCluster((bare) =>
    withCluster((native) =>
      withCluster((empty) => withCluster((product) => work({ bare, native, empty, product }))),
    ),
  );
}

async function installNative(bed: TestBed, { definition, parameters, native }: Kubescape): Promise<void> {
  await bed.apply([definition]);
  await eventually('the parameters', () => bed.apply([parameters]));
  await bed.apply([...native]);
  await bed.untilVerdict(PODS, BAD_POD, /denied request: (?!failed to configure)/);
  await bed.untilVerdict(PODS, kubescapePod(0), /^admitted$/);
}

async function installEmptyWebhook(bed: TestBed, bench: Bench, certificates: Certificates): Promise<void> {
  const { daemon, port } = await startFloor(bench, certificates);
  bed.onStop(() => daemon.stop());
  const caBundle = Buffer.from(certificates.ca).toString('base64');
  const register = (at: number): Promise<unknown> =>
    bed.client.apply(VALIDATING_WEBHOOKS, {
      apiVersion: 'admissionregistration.k8s.io/v1',
      kind: 'ValidatingWebhookConfiguration',
      metadata: { name: 'empty' },
      webhooks: [
        {
          name: 'empty.example.com',
          clientConfig: { url: `https://127.0.0.1:${at}`, caBundle },
          rules: [{ apiGroups: [''], apiVersions: ['v1'], operations: ['CREATE'], resources: ['pods'] }],
          admissionReviewVersions: ['v1'],
          sideEffects: 'None',
        },
      ],
    });
  // A webhook that allows all cannot be told from none, so it first has an address at which calls fail.
  await register(await freePort());
  await bed.untilVerdict(PODS, BAD_POD, /failed calling webhook/);
  await register(port);
  await bed.untilVerdict(PODS, BAD_POD, /^admitted$/);
}

/** Ends with a replica that has just become ready, and has judged one Pod. */
async function installTemplates(
  bed: TestBed,
  { templates }: Kubescape,
  { folder }: Certificates,
): Promise<void> {
  const replica = await startBesideCluster(bed, [`--cert-dir=${folder}`]);
  await installPolicies(bed, templates);
  await bed.untilVerdict(PODS, BAD_POD, /denied the request/);
  await replica.restart();
  await bed.untilVerdict(PODS, BAD_POD, /denied the request: \[/);
}

/** The median of each side in each turn, in milliseconds. A denial rejects. */
async function timeInTurns(beds: Sides<TestBed>, pods: readonly KubeObject[]): Promise<Sides<number[]>> {
  const times: Sides<number[]> = { bare: [], native: [], empty: [], product: [] };
  const each = Math.ceil(pods.length / TURNS);
  for (let from = 0; from < pods.length; from += each) {
    for (const side of ['product', 'bare', 'native', 'empty'] as const) {
      const seconds = [];
      for (const pod of pods.slice(from, from + each))
        seconds.push(await secondsOf(() => beds[side].client.create(PODS, pod, { dryRun: true })));
      times[side].push(1000 * median(seconds));
    }
  }
  return times;
}

/** The API server names only one of the policies that deny a Pod, so that one must be among Gatehouse's. */
async function assertSameVerdicts({ native, product }: Sides<TestBed>, count: number): Promise<void> {
  const [theirs, ours]: [string[], string[]] = [[], []];
  for (let number = 0; number < count; number++) {
    const pod = kubescapePod(number);
    const [expected, given] = [await native.verdict(PODS, pod), await product.verdict(PODS, pod)];
    const control = /'kubescape-c-(\d+)/.exec(expected)?.[1];
    theirs.push(`Pod ${number}: ${control ?? expected}`);
    ours.push(`Pod ${number}: ${control && given.includes(`[c${control}]`) ? control : given}`);
  }
  assertAgreement("The API server's policies", theirs, ours);
}

export async function nativeRow(bench: Bench): Promise<Results> {
  const { firstRequests, agreedPods } = bench.sizes;
  const kubescape = readKubescape(kubescapeCheckout() ?? '');
  const certificates = await writeCertificates(bench.directory);
  const numbers = Array.from({ length: 2 * firstRequests }, (_, number) => number);
  const pods = numbers
    .filter((number) => !isFaulty(number))
    .slice(0, firstRequests)
    .map(kubescapePod);
  const times = await withSides(async (beds) => {
    await installNative(beds.native, kubescape);
    await installEmptyWebhook(beds.empty, bench, certificates);
    await installTemplates(beds.product, kubescape, certificates);
    const measured = await timeInTurns(beds, pods);
    await assertSameVerdicts(beds, agreedPods);
    return measured;
  });
  const added = (side: Samples): Samples => side.map((time, turn) => time - (times.bare[turn] ?? NaN));
  const [peer, floor, product] = [added(times.native), added(times.empty), added(times.product)];
  const size = kubescape.templates.length;
  return {
    comparisons: [
      {
        work: `What ${size} CEL policies add to a write, against native policies`,
        unit: 'ms',
        peer,
        floor,
        product,
        target: 2,
      },
    ],
    growth: [
      {
        work: 'What so many CEL policies add to a write, over what an empty webhook adds',
        unit: '×',
        points: [{ size, samples: [median(product) / median(floor)] }],
        target: { atMost: 1.35 },
      },
    ],
    notes: [`A dry run with no policy and no webhook takes ${median(times.bare).toFixed(2)} ms.`],
  };
}
