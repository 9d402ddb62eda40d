// Loads on a running Gatehouse, and what they cost the API server. The fault suite and the benchmark share them.
import { POLICY_REPORTS } from '../../controllers/audit/report-writer.js';
import { ListWatch } from '../../controllers/kube/list-watch.js';
import { CONFIG_MAPS, NAMESPACES, PODS } from '../../controllers/kube/resources.js';
import { constraintResource } from '../../engine/families/gatekeeper/kinds.js';
import type { KubeObject } from '../../engine/objects.js';
import { pino } from 'pino';
import { createPods, type ReportResult, requestsOf, resultsIn, statusBecomes } from './audit.fixture.js';
import {
  constraint,
  eventually,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  POD_KINDS,
  template,
  type TestBed,
} from './harness/index.js';

const DRY_RUN = { enforcementAction: 'dryrun' };
const FINDINGS_EACH = 30;
const SLOWLY = { timeoutMs: 900_000, intervalMs: 500 };

export function numbered<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Stores ConfigMaps of 1 MB in the namespace `large`, with the numbers from `from` up to `until`. */
export async function storeLargeObjects(bed: TestBed, from: number, until: number): Promise<void> {
  await bed.client.apply(NAMESPACES, namespace('large'));
  const data = { blob: 'x'.repeat(1_000_000) };
  for (let index = from; index < until; index++) {
    const metadata = { namespace: 'large', name: `large-${index}` };
    await bed.client.create(CONFIG_MAPS, { apiVersion: 'v1', kind: 'ConfigMap', metadata, data });
  }
}

/** Has the large ConfigMaps audited, by a policy whose messages quote all that they hold. */
export async function auditLargeObjects(bed: TestBed, count: number): Promise<void> {
  const match = { kinds: [{ apiGroups: [''], kinds: ['ConfigMap'] }], namespaces: ['large'] };
  const rule = constraint('Quotes', `quotes-${count}`, { ...DRY_RUN, match });
  await bed.enforce(template('Quotes', 'violation[{"msg": input.review.object.data.blob}] { true }'), rule);
  await eventually('their audit', () => statusBecomes(bed, `quotes-${count}`, count, 'Quotes'), SLOWLY);
  await bed.client.delete(constraintResource('Quotes'), { name: `quotes-${count}` });
}

/**
 * The lists that new, empty Namespaces cause under a constraint that selects every kind by namespace. A change
 * that must be followed comes after them, and shows that they have been dealt with; its one list is not counted.
 */
export async function listsForNewNamespaces(bed: TestBed, count: number): Promise<number> {
  const name = `selected-${count}`;
  const match = { scope: 'Namespaced', namespaceSelector: { matchLabels: { [name]: 'yes' } } };
  await bed.client.create(NAMESPACES, namespace(name));
  await bed.client.create(PODS, pod('web', { namespace: name }));
  await bed.enforce(NEEDS_LABEL, needsLabel(name, 'owner', { ...DRY_RUN, match }));
  await statusBecomes(bed, name, 0);

  const before = await requestsOf(bed, { verb: 'LIST' });
  for (const each of numbered(count, (index) => `${name}-${index}`))
    await bed.client.create(NAMESPACES, namespace(each, { [name]: 'yes' }));
  await bed.client.patch(NAMESPACES, { name }, { metadata: { labels: { [name]: 'yes' } } });
  await statusBecomes(bed, name, 1);
  const lists = (await requestsOf(bed, { verb: 'LIST' })) - before - 1;
  await bed.client.delete(constraintResource('NeedsLabel'), { name });
  return lists;
}

export interface BulkApply {
  readonly seconds: number;
  /** The time in which requests were counted. It includes reading the counts, which is slow on a busy machine. */
  readonly countedSeconds: number;
  /** Of Pods, by the preview and the audit together. */
  readonly lists: number;
  readonly indexReads: number;
  readonly warnings: string;
}

/** Applies constraints on the Pods of one namespace with one `kubectl`, and deletes them again. */
export async function applyInBulk(bed: TestBed, count: number, place: string): Promise<BulkApply> {
  const match = { kinds: POD_KINDS, namespaces: [place] };
  const constraints = numbered(count, (index) => constraint('Never', `bulk-${index}`, { ...DRY_RUN, match }));
  await bed.enforce(template('Never', 'violation[{"msg": "no"}] { input.review.object.spec.hostPID }'));
  const counts = (): Promise<[number, number]> =>
    Promise.all([
      requestsOf(bed, { verb: 'LIST', resource: 'pods' }),
      requestsOf(bed, { subresource: 'openapi/v3' }),
    ]);

  const [countedFrom, before, start] = [performance.now(), await counts(), performance.now()];
  const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items: constraints });
  const { code, stderr } = await bed.tryKubectl(['create', '--validate=false', '-f', '-'], {
    input,
    timeoutMs: SLOWLY.timeoutMs,
  });
  if (code !== 0) throw new Error(stderr);
  const [seconds, after] = [(performance.now() - start) / 1000, await counts()];
  const countedSeconds = (performance.now() - countedFrom) / 1000;
  await bed.client.request({ method: 'DELETE', path: '/apis/constraints.gatekeeper.sh/v1beta1/never' });
  return {
    seconds,
    countedSeconds,
    lists: after[0] - before[0],
    indexReads: after[1] - before[1],
    warnings: stderr,
  };
}

/** Fills a namespace with Pods that have many findings each, and waits for their reports. */
export async function reportOnPods(bed: TestBed, place: string, count: number): Promise<void> {
  const rego = `violation[{"msg": sprintf("fault %v", [n])}] { n := numbers.range(1, ${FINDINGS_EACH})[_] }`;
  await bed.client.create(NAMESPACES, namespace(place));
  await createPods(
    bed,
    numbered(count, (index) => pod(`old-${index}`, { namespace: place })),
  );
  const match = { kinds: POD_KINDS, namespaces: [place] };
  await bed.enforce(template('Faults', rego), constraint('Faults', place, { ...DRY_RUN, match }));
  await eventually(
    'the reports',
    async () => (await resultsIn(bed, place)).length === count * FINDINGS_EACH,
    SLOWLY,
  );
}

/** Replaces some of those Pods. Gives the bytes of the reports that were written, over those of the findings that changed. */
export async function rewriteForReplacing(bed: TestBed, place: string, count: number): Promise<number> {
  const before = await resultsIn(bed, place);
  const lifetime = new AbortController();
  const reports = new Map<string, ReportResult[]>();
  let written = 0;
  await new Promise<void>((synced) => {
    const changed = (report: KubeObject, listed: boolean): void => {
      reports.set(report.metadata?.name ?? '', report.results as ReportResult[]);
      if (!listed) written += JSON.stringify(report).length;
    };
    const context = { client: bed.client, log: pino({ level: 'silent' }), signal: lifetime.signal };
    void new ListWatch(
      context,
      POLICY_REPORTS,
      { changed, deleted: ({ name }) => void reports.delete(name), synced },
      { namespace: place },
    ).run();
  });
  try {
    for (let index = 0; index < count; index++) {
      await bed.client.delete(PODS, { namespace: place, name: `old-${index}` });
      await bed.client.create(PODS, pod(`new-${index}`, { namespace: place }));
    }
    await eventually('the new reports', () => {
      const results = [...reports.values()].flat();
      const fresh = results.filter(({ resources }) => resources[0]?.name.startsWith('new-'));
      return results.length === before.length && fresh.length === count * FINDINGS_EACH;
    });
  } finally {
    lifetime.abort();
  }
  const bytesOfOne = JSON.stringify(before).length / before.length;
  return written / (2 * count * FINDINGS_EACH * bytesOfOne);
}
