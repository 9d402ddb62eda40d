// `serve --demo`, which is what `npm start` runs.
import { join } from 'node:path';
import type { Engine } from '../../engine/engine.js';
import { auditFiles } from '../audit/files.js';
import { renderTable } from '../audit/outputs/table.js';
import { openInputs } from '../files/inputs.js';
import { packagePath } from '../package-path.js';
import { coloursFor } from '../terminal/colour.js';
import { writeAll } from '../terminal/write.js';

const TEMPLATES = [
  'metadata/required-labels',
  'images/trusted-registries',
  'pod-security/no-privileged-containers',
];

/** A Pod with no owner, from a registry that is not trusted. */
const REVIEW = {
  apiVersion: 'admission.k8s.io/v1',
  kind: 'AdmissionReview',
  request: {
    uid: 'demo',
    operation: 'CREATE',
    kind: { version: 'v1', kind: 'Pod' },
    namespace: 'shop',
    object: { metadata: { name: 'web' }, spec: { containers: [{ name: 'web', image: 'nginx:1.27' }] } },
  },
};

export function policyPaths(): string[] {
  const templates = TEMPLATES.map((folder) => packagePath('library', folder, 'template.yaml'));
  return [...templates, packagePath('examples', 'demo', 'constraints.yaml')];
}

function shellWord(text: string): string {
  return /^[\w/.:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export async function introduce(
  engine: Engine,
  { webhook, certDir }: { webhook?: string; certDir?: string },
): Promise<void> {
  const colours = coloursFor(process.stdout);
  const report = await auditFiles(engine, await openInputs([packagePath('examples', 'demo', 'pods.yaml')]));
  await writeAll([
    `\n${colours.bold('An audit of examples/demo/pods.yaml')}\n\n`,
    ...renderTable(report, colours),
  ]);
  if (webhook === undefined || certDir === undefined) return;
  const curl = [
    'curl',
    '--cacert',
    join(certDir, 'tls.crt'),
    `${webhook}/v1/admit`,
    '-H',
    'Content-Type: application/json',
    '-d',
    JSON.stringify(REVIEW),
  ];
  await writeAll([
    `\n${colours.bold('The same policies are served as a webhook.')} This gets a denial:\n\n`,
    `${curl.map(shellWord).join(' ')}\n\n`,
    'Edit examples/demo/constraints.yaml and ask again. Ctrl-C stops the server.\n',
  ]);
}
