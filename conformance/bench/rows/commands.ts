// `test` and `verify` against gator's, from the start of the process to its end.
import { join } from 'node:path';
import type { KubeObject } from '../../../engine/objects.js';
import type { Bench, Comparison, Results } from '../bench.js';
import { assertAgreement } from '../tools/agreement.js';
import { gatehouse, gator, linesOf, timed, type Timed, writeManifests } from '../tools/commands.js';
import { repeat } from '../tools/sampling.js';
import { ingresses } from '../workload/joins.js';
import { resourcesOf } from '../workload/library.js';
import { POD_NAMESPACES, seededPods } from '../workload/pods.js';

function secondsIn(runs: readonly Timed[]): number[] {
  return runs.map(({ seconds }) => seconds);
}

/** Runs `test` on both sides, and holds them to the same output. */
export async function compareTest(
  bench: Bench,
  work: string,
  objects: readonly KubeObject[],
  repeats = bench.sizes.repeats,
): Promise<Comparison & { readonly findings: readonly string[] }> {
  const args = ['test', '-f', writeManifests(bench, 'tested', objects)];
  const peer = bench.withPeer ? await gator(args, 1) : undefined;
  const product = await repeat(repeats, () => gatehouse([...args, '--no-locations'], 1));
  const [findings = []] = product.map(linesOf);
  if (peer) assertAgreement(work, linesOf(peer), findings);
  return { work, unit: 's', peer: peer && [peer.seconds], product: secondsIn(product), findings };
}

export async function testRow(bench: Bench): Promise<Results> {
  const { testedPods } = bench.sizes;
  const objects = [...resourcesOf(bench.policies), ...POD_NAMESPACES, ...seededPods(testedPods)];
  const comparison = await compareTest(bench, `\`test\`, ${testedPods.toLocaleString('en')} Pods`, objects);
  return { comparisons: [{ ...comparison, target: 15 }] };
}

export async function joinRow(bench: Bench): Promise<Results> {
  const policy = bench.policies.filter(({ constraint }) => constraint.kind === 'K8sUniqueIngressHost');
  const compare = async (on: Bench, size: number): Promise<Comparison & { size: number }> => {
    const work = `\`test\`, \`uniqueingresshost\`, ${size.toLocaleString('en')} Ingresses`;
    return { ...(await compareTest(on, work, [...resourcesOf(policy), ...ingresses(size)])), size };
  };
  const usual = await compare(bench, bench.sizes.ingresses);
  const double = await compare(bench, bench.sizes.ingresses * 2);
  const tenfold = await compare({ ...bench, withPeer: false }, bench.sizes.ingresses * 10);
  const points = [usual, tenfold].map(({ size, product }) => ({ size, samples: product }));
  return {
    comparisons: [{ ...usual, target: 20 }, double],
    growth: [{ work: '`test`, `uniqueingresshost`, by Ingresses', unit: 's', points, target: 'linear' }],
  };
}

export async function verifyRow({ checkout, sizes, withPeer }: Bench): Promise<Results> {
  const args = ['verify', join(checkout, 'library/...')];
  const peer = withPeer ? secondsIn(await repeat(sizes.repeats, () => gator(args, 0))) : undefined;
  const floor = secondsIn(await repeat(sizes.repeats, () => timed([process.execPath, '-e', ''], 0)));
  const product = secondsIn(await repeat(sizes.repeats, () => gatehouse(args, 0)));
  return {
    comparisons: [{ work: "`verify`, the library's suites", unit: 's', peer, floor, product, target: 2 }],
  };
}
