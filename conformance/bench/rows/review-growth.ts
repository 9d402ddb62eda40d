// How the time of one review grows with what is loaded, and with the Pod.
import type { JsonObject } from '../../../dsl/runtime/json.js';
import type { KubeObject } from '../../../engine/objects.js';
import type { Bench, Growth, Results } from '../bench.js';
import { builtEngine, reviewText } from '../tools/product.js';
import { median, microsecondsEach, repeat } from '../tools/sampling.js';
import { services } from '../workload/joins.js';
import { copyOf, matchesPods, type Policy, resourcesOf } from '../workload/library.js';
import { reviewBody, seededPods } from '../workload/pods.js';

const SAMPLE_PODS = 100;
const USUAL_CONTAINERS = 2;
/** The two sizes of a flat row differ by less than two timings do, unless there are many. */
const TURNS = { flat: 40, linear: 8 };
/** Timings in one turn. Each goes over the sample until it has lasted this long. */
const PASSES = 7;
const SHORTEST_TIMING_SECONDS = 0.008;

/** What differs from the usual workload. */
interface Scene {
  readonly constraints?: readonly KubeObject[];
  readonly inventory?: readonly KubeObject[];
  readonly reviewed?: readonly KubeObject[];
}

/** Ways for a constraint not to match, each with a value of its own. */
const MISSES: Record<string, (number: number) => JsonObject> = {
  'other kinds': (number) => ({ kinds: [{ apiGroups: ['example.com'], kinds: [`Widget${number}`] }] }),
  'other namespaces': (number) => ({ namespaces: [`tenant-${number}`] }),
  'other labels': (number) => ({ labelSelector: { matchLabels: { tenant: `tenant-${number}` } } }),
  'namespaces with other labels': (number) => ({
    namespaceSelector: { matchLabels: { tenant: `tenant-${number}` } },
  }),
};

function copies(
  policies: readonly Policy[],
  length: number,
  match?: (number: number) => JsonObject,
): KubeObject[] {
  return Array.from({ length }, (_, number) =>
    copyOf((policies[number % policies.length] as Policy).constraint, number, match?.(number)),
  );
}

export async function reviewGrowthRow(bench: Bench): Promise<Results> {
  const { policies, sizes } = bench;
  const matching = policies.filter(matchesPods);
  // One engine for both sizes, since V8 optimises two copies of the same policies differently.
  const engine = builtEngine(resourcesOf(policies));
  const growth: Growth[] = [];
  const measure = async (
    work: string,
    target: keyof typeof TURNS,
    usual: number,
    sceneOf: (size: number) => Scene,
  ): Promise<void> => {
    const sides = [usual, usual * 10].map((size) => {
      const { constraints = [], inventory = [], reviewed = seededPods(SAMPLE_PODS) } = sceneOf(size);
      const bodies = reviewed.map(reviewBody);
      const review = (body: string): Promise<unknown> => reviewText(engine, body);
      const run = async (passes: number): Promise<number> => {
        for (const constraint of constraints) engine.apply(constraint);
        for (const object of inventory) engine.inventory.set(object);
        // The median leaves out the passes that build the indexes, or collect what the other size has left.
        const time = median(
          await repeat(passes, () => microsecondsEach(bodies, review, SHORTEST_TIMING_SECONDS)),
        );
        for (const constraint of constraints) engine.remove(constraint);
        for (const object of inventory) engine.inventory.delete(object);
        return time;
      };
      return { size, run, samples: [] as number[] };
    });
    // Not counted: it warms the code up.
    for (const { run } of sides) await run(PASSES * sizes.repeats);
    // Each size goes first as often as the other, and so follows itself as often as it follows the other.
    for (let turn = 0; turn < TURNS[target] * sizes.repeats; turn++)
      for (const { run, samples } of turn % 2 === 0 ? sides : sides.toReversed())
        samples.push(await run(PASSES));
    const points = sides.map(({ size, samples }) => ({ size, samples }));
    growth.push({ work: `One review, by ${work}`, unit: 'µs', points, isPaired: true, target });
  };

  await measure('matching constraints', 'linear', matching.length, (size) => ({
    constraints: copies(matching, size - matching.length),
  }));
  await measure('containers', 'linear', USUAL_CONTAINERS, (size) => ({
    reviewed: seededPods(SAMPLE_PODS, size),
  }));
  for (const [what, match] of Object.entries(MISSES)) {
    await measure(`constraints on ${what}`, 'flat', sizes.idleConstraints, (size) => ({
      constraints: copies(matching, size, match),
    }));
  }
  await measure('inventory that is not read', 'flat', sizes.inventory, (size) => ({
    inventory: services(size),
  }));
  await measure('Services that `uniqueserviceselector` joins', 'flat', sizes.inventory, (size) => ({
    inventory: services(size),
    reviewed: services(SAMPLE_PODS),
  }));
  return { growth };
}
