import t from 'tap';
import { helperThreadsFlag, idleHeapFlag, wantedHeapSize, youngGenerationFlag } from './v8-tuning.js';

const MIB = 2 ** 20;

t.test("the heap gets most of a container's limit, unless it has been sized", async (t) => {
  t.equal(wantedHeapSize(1024 * MIB, 524 * MIB, ''), 729);
  t.equal(wantedHeapSize(256 * MIB, 259 * MIB, ''), undefined, 'never less than Node gave it');
  for (const unlimited of [0, 2 ** 64]) t.equal(wantedHeapSize(unlimited, 524 * MIB, ''), undefined);
  for (const flag of [
    '--max-old-space-size=300',
    '--max_old_space_size 300',
    '--max-old-space-size-percentage=60',
  ])
    t.equal(wantedHeapSize(1024 * MIB, 524 * MIB, flag), undefined, flag);
});

t.test("a server's young generation is sized once, and never against the user", async (t) => {
  const flag = youngGenerationFlag('--max-old-space-size=300');
  t.match(flag, /^--max-semi-space-size=\d+$/);
  for (const given of [flag, '--max_semi_space_size 64', '--min-semi-space-size=8'])
    t.equal(youngGenerationFlag(given), undefined, given);
});

t.test("an idle server's heap is left alone, which is settled once", async (t) => {
  t.equal(idleHeapFlag('--max-semi-space-size=8'), '--no-memory-reducer');
  for (const given of ['--no-memory-reducer', '--memory_reducer'])
    t.equal(idleHeapFlag(given), undefined, given);
});

t.test('a small machine gets fewer helper threads, unless the user has decided', async (t) => {
  t.strictSame(
    [1, 2, 4, 5].map((cores) => helperThreadsFlag('', cores)),
    ['--v8-pool-size=2', '--v8-pool-size=2', '--v8-pool-size=3', undefined],
  );
  t.equal(helperThreadsFlag('--v8-pool-size=1', 2), undefined);
});
