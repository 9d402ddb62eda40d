import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assign } from '../../engine/mutation/mutators.fixture.js';
import { parseDocuments } from '../files/documents.js';
import { folderWith } from '../files/folder.fixture.js';
import { toYamlDocuments } from '../files/write-yaml.js';
import { gatehouse } from '../gatehouse.fixture.js';

const CRON_JOBS = { applyTo: [{ groups: ['batch'], versions: ['v1'], kinds: ['CronJob'] }] };
const cronJob = (spec) => ({ apiVersion: 'batch/v1', kind: 'CronJob', metadata: { name: 'nightly' }, spec });
const INPUTS = [
  cronJob({ jobTemplate: { spec: { template: { spec: {} } } } }),
  assign('parent', 'spec.jobTemplate.spec.template.spec.hostname', 'a', CRON_JOBS),
  assign('child', 'spec.priority', 1),
];
const expand = (objects, ...flags) =>
  gatehouse(['expand', '-n', 'library/expansion', ...flags], { input: toYamlDocuments(objects) });

t.test("prints the mutated children of the mutated parent, in gator's order", async (t) => {
  const { status, stdout } = expand(INPUTS);
  const [job, pod, ...rest] = parseDocuments(stdout, 'output').map(({ object }) => object);
  t.strictSame(
    [status, pod.metadata.name, job.metadata.name, rest],
    [0, 'nightly-job-pod', 'nightly-job', []],
  );
  t.strictSame(pod.spec, { hostname: 'a', priority: 1 });
});

t.test("writes gator's JSON to a file", async (t) => {
  const file = join(folderWith(t), 'children.json');
  t.equal(expand(INPUTS, '-f', 'json', '-o', file).stdout, `Writing output to file: ${file}\n`);
  t.match(
    readFileSync(file, 'utf8'),
    /^\{\n {4}"apiVersion": "batch\/v1",.*\n\}---\n\{\n {4}"apiVersion": "v1",.*\}$/s,
  );
});

t.test('a parent without its template is an error', async (t) => {
  t.match(expand([cronJob({})]), { status: 1, stderr: 'could not find source field "spec.jobTemplate"' });
});

t.test('says so where nothing expands', async (t) => {
  const outdated = { ...cronJob({}), apiVersion: 'batch/v1beta1' };
  t.match(expand([outdated]), { status: 0, stderr: 'no ExpansionTemplate in the input applies' });
});
