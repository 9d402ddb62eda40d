// The audit of Pods on a real API server.
import { PODS } from '../../../controllers/kube/resources.js';
import { getPath } from '../../../dsl/runtime/json.js';
import { describeObject } from '../../../engine/objects.js';
import { type Daemon, eventually, type TestBed } from '../../cluster/harness/index.js';
import type { Bench, Growth, Results, Samples } from '../bench.js';
import { assertAgreement } from '../tools/agreement.js';
import {
  type Certificates,
  installPolicies,
  startGatehouse,
  startGatekeeper,
  storedConstraint,
  storePods,
  withCluster,
  withClusters,
  writeCertificates,
} from '../tools/cluster.js';
import { auditCommand } from '../tools/commands.js';
import { type Answer, WebhookClient } from '../tools/load.js';
import { inTurns, percentile, repeat, secondsOf } from '../tools/sampling.js';
import { matchesPods } from '../workload/library.js';
import { reviewBody, seededPods } from '../workload/pods.js';

const PATIENCE = { timeoutMs: 900_000, intervalMs: 500 };
const BACK_TO_BACK = ['--audit-interval=1'];
/** Gatekeeper's first pass starts after one interval, whether or not it has loaded the policies. */
const PEER_INTERVAL = ['--audit-interval=10'];
const REQUESTS_PER_SECOND = 200;

/** In seconds since the epoch. */
type Pass = { readonly start: number; readonly end: number };

type TimedPasses = { readonly seconds: Samples; readonly totals: readonly string[] };

/** Both sides log the same two events. */
export function passesOf(daemon: Daemon): Pass[] {
  daemon.assertRunning();
  const timesOf = (event: string): number[] =>
    daemon
      .log()
      .split('\n')
      .filter((line) => line.includes(`"event_type":"${event}"`) && line.endsWith('}'))
      .map((line) => (JSON.parse(line) as { ts: number }).ts);
  const starts = timesOf('audit_started');
  return timesOf('audit_finished').map((end, index) => ({ start: starts[index] ?? NaN, end }));
}

async function nextPasses(daemon: Daemon, count: number, earlier: number): Promise<Pass[]> {
  await eventually('the audit', () => passesOf(daemon).length >= earlier + count, PATIENCE);
  return passesOf(daemon).slice(earlier, earlier + count);
}

async function timePasses(
  bench: Bench,
  bed: TestBed,
  daemon: Daemon,
  passes: Promise<Pass[]>,
): Promise<TimedPasses> {
  const seconds = (await passes).map(({ start, end }) => end - start);
  const totals: string[] = [];
  for (const { constraint } of bench.policies.filter(matchesPods)) {
    const total = await eventually(`the audit's status on ${describeObject(constraint)}`, async () => {
      const count = getPath(await storedConstraint(bed, constraint), 'status', 'totalViolations');
      return typeof count === 'number' && String(count);
    });
    totals.push(`${describeObject(constraint)}: ${total} violations`);
  }
  await daemon.stop();
  return { seconds, totals };
}

/** With no audit, so that no status is older than the passes that are timed. */
export async function installForGatehouse(
  bench: Bench,
  bed: TestBed,
  certificates: Certificates,
): Promise<void> {
  const { daemon } = await startGatehouse(bed, certificates, ['--audit-interval=0']);
  await installPolicies(bed, bench.policies);
  await daemon.stop();
}

async function installForGatekeeper(bench: Bench, bed: TestBed, certificates: Certificates): Promise<void> {
  const { daemon } = await startGatekeeper(bed, certificates, ['webhook', 'status', 'generate']);
  await installPolicies(bed, bench.policies);
  await daemon.stop('SIGKILL');
}

/** Gatekeeper's one pass takes minutes, so Gatehouse and the floor have a turn before it and one after. */
async function compareAudits(bench: Bench, own: TestBed, peers: TestBed | undefined): Promise<Results> {
  const { storedPods, repeats } = bench.sizes;
  const certificates = await writeCertificates(bench.directory);
  await Promise.all([
    storePods(own, 0, storedPods).then(() => installForGatehouse(bench, own, certificates)),
    peers && storePods(peers, 0, storedPods).then(() => installForGatekeeper(bench, peers, certificates)),
  ]);
  const ownTurn = async (): Promise<TimedPasses & { floor: Samples }> => {
    const floor = await repeat(repeats, () => secondsOf(() => own.client.list(PODS)));
    const { daemon } = await startGatehouse(own, certificates, BACK_TO_BACK);
    return { floor, ...(await timePasses(bench, own, daemon, nextPasses(daemon, 2 * repeats - 1, 0))) };
  };
  const before = await ownTurn();
  const gatekeeper =
    peers && (await startGatekeeper(peers, certificates, ['audit', 'status'], PEER_INTERVAL));
  const peer =
    gatekeeper && (await timePasses(bench, peers, gatekeeper.daemon, nextPasses(gatekeeper.daemon, 1, 0)));
  if (peer) assertAgreement("Gatekeeper's audit", peer.totals, before.totals);
  const after = await ownTurn();
  const work = `A full audit pass, ${storedPods.toLocaleString('en')} Pods`;
  const floor = [...before.floor, ...after.floor];
  const product = [...before.seconds, ...after.seconds];
  return { comparisons: [{ work, unit: 's', peer: peer?.seconds, floor, product, target: 80 }] };
}

export function auditRow(bench: Bench): Promise<Results> {
  return withClusters(bench, (own, peers) => compareAudits(bench, own, peers));
}

/** Counts only the requests that were sent while a pass was running. The first pass serves to warm up. */
async function p99UnderAudit({ sizes }: Bench, bed: TestBed, certificates: Certificates): Promise<number> {
  const { daemon, port } = await startGatehouse(bed, certificates, BACK_TO_BACK);
  const client = new WebhookClient(port, certificates.ca);
  const bodies = seededPods(sizes.reviewedPods).map(reviewBody);
  const timed = (): Pass[] => passesOf(daemon).slice(1);
  const isEnough = (): boolean =>
    timed().reduce((sum, { start, end }) => sum + end - start, 0) >= 2 * sizes.loadSeconds;
  const answers: Answer[] = [];
  // The log is read between rounds, or the time that takes would count as the webhook's.
  const round = async (): Promise<boolean> => {
    answers.push(...(await client.pace(bodies, REQUESTS_PER_SECOND, sizes.loadSeconds)));
    return isEnough();
  };
  for (const end = performance.now() + PATIENCE.timeoutMs; !(await round());) {
    if (performance.now() > end) throw new Error('the audit made too few passes');
  }
  const passes = timed();
  client.close();
  await daemon.stop();
  const during = answers.filter(({ sentAt }) =>
    passes.some(({ start, end }) => start * 1000 <= sentAt && sentAt <= end * 1000),
  );
  return percentile(
    during.map(({ milliseconds }) => milliseconds),
    0.99,
  );
}

type AuditCosts = Record<'peak' | 'seconds' | 'p99', number>;

export async function auditGrowthRow(bench: Bench): Promise<Results> {
  const certificates = await writeCertificates(bench.directory);
  const { repeats, storedPods } = bench.sizes;
  const sizes = [storedPods, storedPods * 10];
  // A control plane for each size, so that they can take turns.
  const measure = async (beds: readonly TestBed[]): Promise<AuditCosts[][]> => {
    for (const [at, bed] of beds.entries()) {
      await installForGatehouse(bench, bed, certificates);
      await storePods(bed, 0, sizes[at] ?? 0);
    }
    return inTurns(
      repeats,
      beds.map((bed, at) => async () => ({
        ...(await auditCommand([`--kubeconfig=${bed.kubeconfig}`], sizes[at] ?? 0)),
        p99: await p99UnderAudit(bench, bed, certificates),
      })),
    );
  };
  const turns = await withCluster((usual) => withCluster((larger) => measure([usual, larger])));
  const points = (field: keyof AuditCosts): Growth['points'] =>
    sizes.map((size, at) => ({ size, samples: turns[at]?.map((costs) => costs[field]) ?? [] }));
  return {
    growth: [
      { work: '`audit` of a cluster, by Pods', unit: 's', points: points('seconds'), target: 'linear' },
      { work: 'Its peak memory', unit: 'MiB', points: points('peak'), target: { atMost: 256 } },
      {
        work: 'Webhook p99 at 200 requests/s during an audit, by Pods',
        unit: 'ms',
        points: points('p99'),
        isPaired: true,
        target: { atMost: 25 },
      },
    ],
  };
}
