// From the start of `gatehouse serve` to a green /readyz, with five constraints to a template.
import { join } from 'node:path';
import type { KubeObject } from '../../../engine/objects.js';
import { Daemon, eventually, freePort, projectPath } from '../../cluster/harness/index.js';
import type { Bench, Results } from '../bench.js';
import { installPolicies, startGatehouse, withCluster, writeCertificates } from '../tools/cluster.js';
import { writeManifests } from '../tools/commands.js';
import { atOnceAndTenTimes, secondsOf } from '../tools/sampling.js';
import { copyOf, type Policy, variantOf } from '../workload/library.js';

const CONSTRAINTS_EACH = 5;

function multiplied({ policies }: Bench, length: number): { variants: Policy[]; constraints: KubeObject[] } {
  const variants = Array.from({ length }, (_, number) =>
    variantOf(policies[number % policies.length] as Policy, number),
  );
  const constraints = variants.flatMap(({ constraint }) =>
    Array.from({ length: CONSTRAINTS_EACH }, (_, number) => copyOf(constraint, number)),
  );
  return { variants, constraints };
}

export async function folderReadinessRow(bench: Bench): Promise<Results> {
  const { folder } = await writeCertificates(bench.directory);
  const points = await atOnceAndTenTimes(bench.sizes.templates, async (size) => {
    const { variants, constraints } = multiplied(bench, size);
    const policies = writeManifests(bench, 'many', [
      ...variants.map(({ template }) => template),
      ...constraints,
    ]);
    const health = `127.0.0.1:${await freePort()}`;
    const flags = [
      `--policies=${policies}`,
      `--cert-dir=${folder}`,
      '--port=0',
      `--health-addr=${health}`,
      '--metrics-addr=0',
    ];
    const daemon = new Daemon(
      [process.execPath, projectPath('bin/gatehouse.js'), 'serve', ...flags],
      join(bench.directory, `ready-${size}.log`),
    );
    const isReady = async (): Promise<boolean> => {
      daemon.assertRunning();
      return (await fetch(`http://${health}/readyz`)).ok;
    };
    daemon.start();
    const seconds = await secondsOf(() => eventually('readiness', isReady, { intervalMs: 20 }));
    await daemon.stop('SIGKILL');
    // A policy that is refused does not hold readiness back, and would pass for one that was loaded quickly.
    if (daemon.log().includes('"level":"error"')) throw new Error(daemon.log().slice(-2000));
    return [seconds];
  });
  return { growth: [{ work: 'Ready from a folder, by templates', unit: 's', points, target: 'linear' }] };
}

export async function clusterReadinessRow(bench: Bench): Promise<Results> {
  const certificates = await writeCertificates(bench.directory);
  const points = await atOnceAndTenTimes(bench.sizes.templates, (size) =>
    withCluster(async (bed) => {
      const { variants, constraints } = multiplied(bench, size);
      const installer = await startGatehouse(bed, certificates, ['--audit-interval=0']);
      await installPolicies(bed, variants, constraints);
      await installer.daemon.stop();
      return [await secondsOf(() => startGatehouse(bed, certificates))];
    }),
  );
  return { growth: [{ work: 'Ready from a cluster, by templates', unit: 's', points, target: 'linear' }] };
}
