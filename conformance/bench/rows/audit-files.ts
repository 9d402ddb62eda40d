import { createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Bench, Growth, Results } from '../bench.js';
import { auditCommand, writeManifests } from '../tools/commands.js';
import { resourcesOf } from '../workload/library.js';
import { seededPod } from '../workload/pods.js';

/** One List, which is the hardest form to read a part at a time. */
function* podList(length: number): Generator<string> {
  yield '{"apiVersion":"v1","items":[\n';
  for (let number = 0; number < length; number++) {
    yield `${JSON.stringify(seededPod(number))}${number < length - 1 ? ',' : ''}\n`;
  }
  yield '],"kind":"List"}\n';
}

export async function auditFilesRow(bench: Bench): Promise<Results> {
  const policies = writeManifests(bench, 'policies', resourcesOf(bench.policies));
  const file = join(bench.directory, 'pods.json');
  const measured: { size: number; peak: number; seconds: number }[] = [];
  for (const size of [bench.sizes.filedPods, bench.sizes.filedPods * 10]) {
    await pipeline(podList(size), createWriteStream(file, { highWaterMark: 2 ** 20 }));
    measured.push({ size, ...(await auditCommand(['--policies', policies, '-f', file], size)) });
  }
  rmSync(file);
  const points = (field: 'peak' | 'seconds'): Growth['points'] =>
    measured.map((point) => ({ size: point.size, samples: [point[field]] }));
  return {
    growth: [
      { work: '`audit` of a JSON file, by Pods', unit: 's', points: points('seconds'), target: 'linear' },
      { work: 'Its peak memory', unit: 'MiB', points: points('peak'), target: { atMost: 256 } },
    ],
  };
}
