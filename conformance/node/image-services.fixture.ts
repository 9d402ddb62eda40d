// What the library's image policies ask about busybox: cosign's signature and attestations, Anchore and ECR.
import { listen } from '../../base/servers.fixture.js';
import type { JsonObject } from '../../dsl/runtime/json.js';
import { ANCHORE_LOGIN, AnchoreEngine } from '../../providers/scanning/anchore.fixture.js';
import { ECR_HOST, ECR_LOGIN, EcrService } from '../../providers/scanning/ecr.fixture.js';
import { Cosign, provenanceOf, scanOf } from '../cluster/cosign.fixture.js';
import { NAMESPACE, namespace, type TestBed } from '../cluster/harness/index.js';
import { aliasBusybox, LOCAL_REGISTRY, NODE_ADDRESS, serveBusybox } from './harness/index.js';

const [BUILDER, SOURCE] = ['https://ci.invalid/builder@v1', 'https://git.invalid/busybox'];

export interface ImageServices {
  /** In the node's own registry. */
  readonly image: string;
  /** The same under a name in ECR. The node has it already, so it is never pulled. */
  readonly ecrImage: string;
  readonly signers: readonly JsonObject[];
  readonly provenance: JsonObject;
  /** The chart's values that point Gatehouse at the services. */
  readonly providers: JsonObject;
}

export async function startImageServices(bed: TestBed): Promise<ImageServices> {
  const { name: image, digest } = await serveBusybox(bed);
  const cosign = await Cosign.start(bed, { [LOCAL_REGISTRY]: {} }, '');
  const key = await cosign.newKey('ours');
  const pinned = `${image}@${digest}`;
  await cosign.sign(pinned, key.bundle);
  await cosign.attest(pinned, key.bundle, 'slsaprovenance1', provenanceOf(BUILDER, SOURCE));
  await cosign.attest(pinned, key.bundle, 'vuln', scanOf('LOW', 1));

  const ecrImage = `${ECR_HOST}/busybox:1`;
  await aliasBusybox(ecrImage, `${ECR_HOST}/busybox@${digest}`);
  const ecr = new EcrService({
    busybox: { scanOnPush: 'registry', images: { 1: { digest, status: 'COMPLETE' } } },
  });
  const anchore = new AnchoreEngine([{ tag: image, digest, analysis: 'analyzed', verdict: 'pass' }]);
  const urlOf = async ({ handler }: EcrService | AnchoreEngine): Promise<string> =>
    `http://${NODE_ADDRESS}:${await listen({ teardown: (task) => bed.onStop(task) }, handler, undefined, NODE_ADDRESS)}`;

  await bed.apply([
    namespace(NAMESPACE),
    ...Object.entries({ anchore: ANCHORE_LOGIN, ecr: ECR_LOGIN }).map(([name, stringData]) => ({
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: { namespace: NAMESPACE, name },
      stringData,
    })),
  ]);
  return {
    image,
    ecrImage,
    signers: [{ images: [LOCAL_REGISTRY], key: key.pem }],
    provenance: { builders: [BUILDER], repositories: [SOURCE] },
    providers: {
      registries: { insecureHosts: [LOCAL_REGISTRY] },
      anchore: { url: `${await urlOf(anchore)}/v1`, secretName: 'anchore' },
      ecr: { registries: [ECR_HOST], secretName: 'ecr', endpoint: await urlOf(ecr) },
    },
  };
}
