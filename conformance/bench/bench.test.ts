import t from 'tap';
import { renderChart } from './report/chart.js';
import { holds } from './report/judgement.js';
import { renderTables } from './report/tables.js';
import { assertAgreement } from './tools/agreement.js';
import { seededPod, seededPods } from './workload/pods.js';

t.test('the Pods are the same in every run, all different, and of about 4 KB', async (t) => {
  const pods = seededPods(300);
  t.strictSame(pods[123], seededPod(123));
  t.equal(new Set(pods.map(({ spec }) => JSON.stringify(spec))).size, pods.length);
  t.strictSame(new Set(pods.map(({ spec }) => spec.containers.length).sort()), new Set([1, 2, 3]));
  t.equal(Math.round(JSON.stringify(pods).length / pods.length / 1000), 4);
});

t.test('findings agree in any order, but not in another number, and not when there are none', async (t) => {
  t.doesNotThrow(() => assertAgreement('test', ['a', 'b'], ['b', 'a']));
  t.throws(() => assertAgreement('test', ['a', 'b'], ['a']), /Gatehouse lacks: b/);
  t.throws(() => assertAgreement('test', ['a'], ['a', 'a']), /only Gatehouse has: a/);
  t.throws(() => assertAgreement('test', [], []), /nothing was found/);
});

t.test('a ratio is of medians, and says how many times better Gatehouse is', async (t) => {
  const comparisons = [
    { work: 'Rate', unit: 'requests/s', peer: [10], product: [500, 600, 620], target: 50 },
    { work: 'Time <1>', unit: 'ms', peer: [40], product: [1], target: 50 },
  ];
  const [, , rate, time] = renderTables({ comparisons }).split('\n');
  t.match(rate, /600 requests\/s ±10% +\| 60× +\| 50×: met/);
  t.match(time, /40× +\| 50×: MISSED/);
  t.match(renderChart(comparisons), /Time &#60;1&#62;.*>40×</s);
});

t.test('without the peer there is no ratio', async (t) => {
  const text = renderTables({
    comparisons: [{ work: 'Time', unit: 's', floor: [1], product: [2], target: 5 }],
  });
  t.match(text, /^\| Work \| Floor \| Gatehouse \|\n/);
});

t.test('growth is judged by its target', async (t) => {
  const grown = (target, larger) =>
    holds({
      target,
      points: [
        { size: 1, samples: [10] },
        { size: 10, samples: [larger] },
      ],
    });
  t.strictSame([grown('flat', 12), grown('flat', 20)], [true, false]);
  t.strictSame([grown('linear', 110), grown('linear', 300)], [true, false]);
  t.strictSame([grown({ atMost: 25 }, 25), grown({ atMost: 25 }, 26)], [true, false]);
});

t.test(
  'paired turns give a growth with its interval, and a larger size may not be clearly faster',
  async (t) => {
    // The machine's speed doubles on the way, and each timing is up to 5% off.
    const usual = Array.from({ length: 100 }, (_, turn) => 100 + turn);
    const rowFor = (factor) => {
      const larger = usual.map((time, turn) => time * (factor + ((turn % 11) - 5) / 100));
      const points = [usual, larger].map((samples, at) => ({ size: 10 ** at, samples }));
      return renderTables({ growth: [{ work: 'Time', unit: 'µs', points, isPaired: true, target: 'flat' }] });
    };
    t.match(rowFor(1), /1\.00× \(0\.99 to 1\.01\) \| flat: met/);
    t.match(rowFor(0.97), /0\.97× \(0\.96 to 0\.98\) \| flat: MISSED/);
  },
);
