import t from 'tap';
import { readFileDocuments } from '../files/documents.js';
import { toYamlDocuments } from '../files/write-yaml.js';
import { gatehouse } from '../gatehouse.fixture.js';

const cwd = 'examples/conversion';
const example = (name) => readFileDocuments(`${cwd}/${name}.yaml`)[0].object;
const convert = (objects, to, files = ['crd.yaml', 'conversion.yaml']) =>
  gatehouse(['convert', ...files.flatMap((file) => ['-f', file]), '--to', to, '-o', 'json'], {
    cwd,
    input: toYamlDocuments(objects),
  });

t.test('converts the objects of the group, and passes others through', async (t) => {
  const settings = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'settings' } };
  t.strictSame(JSON.parse(convert([example('orders-v1alpha1'), settings], 'v1').stdout), [
    example('orders-v1'),
    settings,
  ]);
});

t.test('its output converts back to its input', async (t) => {
  const there = JSON.parse(convert([example('payments-v1')], 'example.com/v1alpha1').stdout);
  t.strictSame(there[0].spec, { hostPort: 'db:5432', size: '1Ti' });
  t.strictSame(JSON.parse(convert(there, 'v1').stdout), [example('payments-v1')]);
});

t.test(
  "warns of a field that its version lacks, and of a result that breaks the target's schema",
  async (t) => {
    const { status, stdout, stderr } = convert(
      [{ ...example('orders-v1alpha1'), spec: { hostPort: 'db:99999', sise: '1Gi' } }],
      'v1',
    );
    t.equal(status, 0);
    t.strictSame(JSON.parse(stdout), [{ ...example('orders-v1'), spec: { host: 'db', port: 99999 } }]);
    t.match(
      stderr,
      /^warning: .*orders: spec\.sise: unknown field in v1alpha1.*\nwarning: .*as v1: spec\.port: must be <= 65535.*\n$/,
    );
  },
);

t.test('says what is missing or wrong', async (t) => {
  const orders = example('orders-v1alpha1');
  const cases = [
    [convert([orders], 'v1', ['crd.yaml']), 'holds no Conversion'],
    [
      convert([orders], 'v1', ['conversion.yaml']),
      'the CustomResourceDefinition databases.example.com was not found',
    ],
    [convert([orders], 'v2'), 'has no version v2, only v1alpha1, v1'],
    [convert([{ ...orders, apiVersion: 'example.com/v9' }], 'v9'), 'has no version v9'],
    [convert([orders], 'other.example/v1'), 'holds no object of other.example'],
    [convert([{ ...orders, spec: { hostPort: 'db' } }], 'v1'), 'cannot convert Database default/orders'],
  ];
  for (const [outcome, stderr] of cases) t.match(outcome, { status: 1, stdout: /^$/, stderr });
});

t.test("the example's suite passes", async (t) => {
  t.match(gatehouse(['verify', 'suite.yaml'], { cwd }), { status: 0, stdout: 'PASS' });
});
