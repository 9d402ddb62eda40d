import t from 'tap';
import { Arrivals } from './arrivals.js';
import { ReviewQueue } from './review-queue.js';

const block = (milliseconds) =>
  void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
const ticket = (fields = {}) => ({
  kind: 'Pod',
  namespace: 'shop',
  bytes: 10,
  startBy: Infinity,
  deadline: Infinity,
  ...fields,
});
const newQueue = () => new ReviewQueue(new Arrivals(), 1000);

/** Queues all at once, and logs what happens to each. `ms` is how long its review holds the thread. */
async function logOf(requests) {
  const queue = newQueue();
  const log = [];
  await Promise.all(
    requests.map(async ({ name, ms = 0, ...fields }) => {
      if ((await queue.turn(ticket(fields))) === undefined) return log.push(`shed ${name}`);
      log.push(name);
      block(ms);
      await queue.groupEnd();
    }),
  );
  return log;
}
const many = (count, request) => Array(count).fill(request);

t.test('a kind whose reviews are slow does not keep another waiting', async (t) => {
  const hogs = [0, 1, 2].map((n) => ({ name: 'map', kind: 'ConfigMap', namespace: `team-${n}`, ms: 100 }));
  t.strictSame(await logOf([...hogs, ...many(3, { name: 'pod' })]), [
    'map',
    'pod',
    'pod',
    'pod',
    'map',
    'map',
  ]);
});

t.test('nor does a namespace', async (t) => {
  const log = await logOf([
    ...many(2, { name: 'hog', namespace: 'hog', ms: 100 }),
    ...many(2, { name: 'shop' }),
  ]);
  t.strictSame(log, ['hog', 'shop', 'shop', 'hog']);
});

t.test('all who have waited too long are shed before the next review', async (t) => {
  const late = { name: 'late', kind: 'Secret', startBy: 0 };
  t.strictSame(await logOf([{ name: 'pod' }, late, late]), ['shed late', 'shed late', 'pod']);
});

t.test('one kind cannot fill the queue', async (t) => {
  const log = await logOf([...many(3, { name: 'map', kind: 'ConfigMap', bytes: 600 }), { name: 'pod' }]);
  t.strictSame(log.toSorted(), ['map', 'map', 'pod', 'shed map']);
});

t.test('a review must end in time for those who wait behind it', async (t) => {
  const queue = newQueue();
  const soon = performance.now() + 60_000;
  t.strictSame(await Promise.all([queue.turn(ticket()), queue.turn(ticket({ deadline: soon }))]), [
    soon,
    soon,
  ]);
});

t.test('a review that waits for I/O holds nobody up', async (t) => {
  const queue = newQueue();
  const stuck = queue.turn(ticket()).then(() => new Promise(() => undefined));
  const next = queue.turn(ticket()).then(() => queue.groupEnd());
  t.equal(await Promise.race([stuck, next.then(() => 'answered')]), 'answered');
});

t.test('a short queue is prepared before its first review, and a long one is not held parsed', async (t) => {
  const preparedAtFirstTurn = async (count) => {
    const queue = newQueue();
    let prepared = 0;
    const turns = many(count, ticket({ prepare: () => prepared++ })).map((each) =>
      queue.turn(each).then(() => prepared),
    );
    return (await Promise.all(turns))[0];
  };
  t.strictSame([await preparedAtFirstTurn(5), await preparedAtFirstTurn(50)], [5, 0]);
});
