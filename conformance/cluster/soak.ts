// `npm run soak [-- MINUTES]`: admission traffic while policies come, change and go. Fails if memory keeps growing.
import { constraintResource, NAMESPACES, TEMPLATES } from '../../controllers/kube/resources.js';
import { sleep } from '../../controllers/kube/timing.js';
import {
  constraint,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  POD_KINDS,
  startGatehouse,
  template,
  TestBed,
  type Replica,
} from './harness/index.js';
import { PodStream } from './harness/pod-stream.js';
import { buildMissing } from './harness/programs.js';

const MINUTE_MS = 60_000;
const CHURN_INTERVAL_MS = 4000;
const LIVE_TEMPLATES = 5;
/** Until then the JIT and the caches are still filling. */
const WARM_UP_MINUTES = 2;
const TOLERATED_GROWTH = { heap: 1.1, resident: 1.15 };

type Memory = Record<keyof typeof TOLERATED_GROWTH, number>;

async function memoryOf(replica: Replica): Promise<Memory> {
  const text = await replica.metrics();
  const mebibytes = (name: string): number =>
    Number(new RegExp(`^${name} (.+)$`, 'm').exec(text)?.[1]) / 2 ** 20;
  return {
    heap: mebibytes('nodejs_heap_size_used_bytes'),
    resident: mebibytes('process_resident_memory_bytes'),
  };
}

/** The lowest readings come just after a collection, and show what is really held. */
function floorOf(samples: readonly Memory[]): Memory {
  return {
    heap: Math.min(...samples.map(({ heap }) => heap)),
    resident: Math.min(...samples.map(({ resident }) => resident)),
  };
}

/** A template with code never seen before comes, an old one goes, and a constraint and a Namespace change. */
async function churn(bed: TestBed, round: number): Promise<void> {
  const kind = `Churn${round}`;
  const rego = `violation[{"msg": "round ${round}"}] { regex.match("^stream-${round}[0-9]+$", input.review.name) }`;
  await bed.enforce(
    template(kind, rego),
    constraint(kind, `churn-${round}`, { enforcementAction: 'dryrun', match: { kinds: POD_KINDS } }),
    needsLabel('changing', `label-${round}`, { enforcementAction: 'dryrun' }),
  );
  await bed.client.apply(NAMESPACES, namespace('changing', { round: String(round) }));
  const old = round - LIVE_TEMPLATES;
  if (old < 0) return;
  if (old % 2 === 0) await bed.client.delete(constraintResource(`Churn${old}`), { name: `churn-${old}` });
  await bed.client.delete(TEMPLATES, { name: `churn${old}` });
}

async function soak(bed: TestBed, minutes: number): Promise<boolean> {
  const { replica } = await startGatehouse(bed);
  await bed.enforce(NEEDS_LABEL, needsLabel('owner', 'owner'));
  const stream = PodStream.start(bed, 50);
  const floors: Memory[] = [];
  const started = performance.now();
  let round = 0;
  for (let minute = 1; minute <= minutes; minute++) {
    const samples: Memory[] = [];
    do {
      await Promise.all([churn(bed, round++), sleep(CHURN_INTERVAL_MS)]);
      samples.push(await memoryOf(replica));
    } while (performance.now() < started + minute * MINUTE_MS);
    const floor = floorOf(samples);
    floors.push(floor);
    console.log(
      `minute ${minute}: heap ${floor.heap.toFixed(1)} MiB, resident ${floor.resident.toFixed(1)} MiB, ${round} templates so far`,
    );
  }
  const tally = await stream.stop();
  console.log(tally);
  const [early, late] = [
    floorOf(floors.slice(WARM_UP_MINUTES, WARM_UP_MINUTES + 2)),
    floorOf(floors.slice(-2)),
  ];
  const flat =
    late.heap <= early.heap * TOLERATED_GROWTH.heap &&
    late.resident <= early.resident * TOLERATED_GROWTH.resident;
  console.log(flat ? 'Memory is flat.' : 'Memory grew.');
  return flat && tally.badAdmitted === 0 && tally.goodRefused === 0;
}

const minutes = Number(process.argv[2] ?? 10);
if (!(minutes >= WARM_UP_MINUTES + 4))
  throw new Error(`a soak takes at least ${WARM_UP_MINUTES + 4} minutes`);
buildMissing(['cluster', 'helm']);
const bed = await TestBed.start(undefined, { controllerManager: false });
process.exitCode = (await soak(bed, minutes).finally(() => bed.stop())) ? 0 : 1;
