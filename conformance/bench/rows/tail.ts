// The webhook's p99 at a steady rate while something else happens, against its p99 at rest.
import { setTimeout as sleep } from 'node:timers/promises';
import { TEMPLATES } from '../../../engine/families/gatekeeper/kinds.js';
import { type KubeObject, nameOf } from '../../../engine/objects.js';
import { admissionReview, creation } from '../../../engine/policies.fixture.js';
import type { TestBed } from '../../cluster/harness/index.js';
import type { Bench, Growth, Results, Samples } from '../bench.js';
import {
  type Certificates,
  startGatehouse,
  storePods,
  withCluster,
  writeCertificates,
} from '../tools/cluster.js';
import { type Answer, WebhookClient } from '../tools/load.js';
import { median, percentile, repeat } from '../tools/sampling.js';
import { largeTemplate } from '../workload/large-template.js';
import { reviewBody, seededPods } from '../workload/pods.js';
import { installForGatehouse, passesOf } from './audit.js';

const REQUESTS_PER_SECOND = 200;
const LIMIT = 3;
const PATIENT_ADMIT = '/v1/admit?timeout=30s';
/** Leaves about as much time at rest as a pass takes. */
const AUDIT_INTERVAL_SECONDS = 4;

interface Turn {
  readonly during: number;
  readonly atRest: number;
}

function p99Of(answers: readonly Answer[]): number {
  return percentile(
    answers.map(({ milliseconds }) => milliseconds),
    0.99,
  );
}

function resultsOf(
  work: string,
  size: number,
  turns: readonly Turn[],
): { growth: Growth[]; notes: string[] } {
  const samples: Samples = turns.map(({ during, atRest }) => during / atRest);
  const [during, atRest] = (['during', 'atRest'] as const).map((side) =>
    median(turns.map((turn) => turn[side])).toFixed(1),
  );
  return {
    growth: [
      {
        work: `${work}, over the p99 at rest`,
        unit: '×',
        points: [{ size, samples }],
        target: { atMost: LIMIT },
      },
    ],
    notes: [`${work}: ${during} ms, and ${atRest} ms at rest.`],
  };
}

/** Enough requests that neither the replica nor the benchmark's own client is cold. */
async function warm(client: WebhookClient, bodies: readonly string[], { sizes }: Bench): Promise<void> {
  for (let sent = 0; sent < 2 * sizes.firstRequests; sent++)
    await client.denials(bodies[sent % bodies.length] ?? '');
}

export async function newReplicaRow(bench: Bench): Promise<Results> {
  const { firstSeconds, repeats, reviewedPods } = bench.sizes;
  const certificates = await writeCertificates(bench.directory);
  const bodies = seededPods(reviewedPods).map(reviewBody);
  const turns = await withCluster(async (bed) => {
    await installForGatehouse(bench, bed, certificates);
    const withReplica = async <T>(work: (client: WebhookClient) => Promise<T>): Promise<T> => {
      const { daemon, port } = await startGatehouse(bed, certificates);
      const client = new WebhookClient(port, certificates.ca);
      const result = await work(client);
      client.close();
      await daemon.stop();
      return result;
    };
    await withReplica((client) => warm(client, bodies, bench));
    return repeat(repeats, () =>
      withReplica(async (client) => {
        const during = p99Of(await client.pace(bodies, REQUESTS_PER_SECOND, firstSeconds));
        await warm(client, bodies, bench);
        return { during, atRest: p99Of(await client.pace(bodies, REQUESTS_PER_SECOND, firstSeconds)) };
      }),
    );
  });
  return resultsOf("The p99 of a new replica's first seconds", firstSeconds, turns);
}

async function auditTurn(
  bench: Bench,
  bed: TestBed,
  certificates: Certificates,
  bodies: readonly string[],
): Promise<Turn> {
  const { daemon, port } = await startGatehouse(bed, certificates, [
    `--audit-interval=${AUDIT_INTERVAL_SECONDS}`,
  ]);
  const client = new WebhookClient(port, certificates.ca);
  await warm(client, bodies, bench);
  // The first pass also opens the watches and writes every report.
  while (passesOf(daemon).length === 0) await sleep(200);
  const earlier = passesOf(daemon).length;
  const answers: Answer[] = [];
  while (passesOf(daemon).length < earlier + bench.sizes.repeats + 1)
    answers.push(...(await client.pace(bodies, REQUESTS_PER_SECOND, AUDIT_INTERVAL_SECONDS)));
  const passes = passesOf(daemon).map(({ start, end }) => ({ start: start * 1000, end: end * 1000 }));
  client.close();
  await daemon.stop();
  const isDuring = ({ sentAt }: Answer): boolean =>
    passes.some(({ start, end }) => start <= sentAt && sentAt <= end);
  // What comes after the last whole pass may lie in one that has not ended.
  const counted = answers.filter(({ sentAt }) => sentAt <= (passes.at(-1)?.end ?? 0));
  return {
    during: p99Of(counted.filter(isDuring)),
    atRest: p99Of(counted.filter((answer) => !isDuring(answer))),
  };
}

/** Has the webhook check a template, stores it, and waits until it is in force. */
async function applyTemplate(bed: TestBed, client: WebhookClient, template: KubeObject): Promise<void> {
  const { allowed, status } = await client.ask(
    JSON.stringify(admissionReview(creation(template))),
    PATIENT_ADMIT,
  );
  if (!allowed) throw new Error(`the large template was refused: ${status?.message}`);
  await bed.client.create(TEMPLATES, template);
  await bed.ready(TEMPLATES, nameOf(template));
}

async function compileTurns(
  bench: Bench,
  bed: TestBed,
  certificates: Certificates,
  bodies: readonly string[],
): Promise<Turn[]> {
  const { largeTemplateRules, loadSeconds, repeats } = bench.sizes;
  const { daemon, port } = await startGatehouse(bed, certificates, ['--audit-interval=0']);
  const client = new WebhookClient(port, certificates.ca);
  await warm(client, bodies, bench);
  const turns: Turn[] = [];
  while (turns.length < repeats) {
    const atRest = p99Of(await client.pace(bodies, REQUESTS_PER_SECOND, loadSeconds));
    // An API server fills in defaults before it calls a webhook.
    const { apiVersion, kind, metadata, spec } = await bed.client.create(
      TEMPLATES,
      largeTemplate(largeTemplateRules, turns.length),
      { dryRun: true },
    );
    const applied = applyTemplate(bed, client, { apiVersion, kind, metadata: { name: metadata.name }, spec });
    turns.push({ atRest, during: p99Of(await client.paceUntil(bodies, REQUESTS_PER_SECOND, applied)) });
  }
  client.close();
  await daemon.stop();
  return turns;
}

export async function stallsRow(bench: Bench): Promise<Results> {
  const { largeTemplateRules, repeats, reviewedPods, storedPods } = bench.sizes;
  const certificates = await writeCertificates(bench.directory);
  const bodies = seededPods(reviewedPods).map(reviewBody);
  return withCluster(async (bed) => {
    await storePods(bed, 0, storedPods);
    await installForGatehouse(bench, bed, certificates);
    const parts = [
      resultsOf(
        'The p99 during an audit of so many Pods',
        storedPods,
        await repeat(repeats, () => auditTurn(bench, bed, certificates, bodies)),
      ),
      resultsOf(
        'The p99 while a template of so many rules is applied',
        largeTemplateRules,
        await compileTurns(bench, bed, certificates, bodies),
      ),
    ];
    return { growth: parts.flatMap(({ growth }) => growth), notes: parts.flatMap(({ notes }) => notes) };
  });
}
