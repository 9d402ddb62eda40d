import t from 'tap';
import { ReviewQueue } from './review-queue.js';

/** Each review logs its start and, a microtask later, its end. */
async function orderOf(queue, sizes, work = () => undefined) {
  const log = [];
  await Promise.all(
    sizes.map(async (bytes, number) => {
      await queue.turn(bytes);
      log.push(`start ${number}`);
      await work();
      log.push(`end ${number}`);
    }),
  );
  return log.join(', ');
}

t.test('reviews that wait together go through each stage together', async (t) => {
  t.equal(await orderOf(new ReviewQueue(), [4000, 4000]), 'start 0, start 1, end 0, end 1');
});

t.test('a large body goes alone, and in its turn', async (t) => {
  t.equal(
    await orderOf(new ReviewQueue(), [4000, 1_000_000, 4000]),
    'start 0, end 0, start 1, end 1, start 2, end 2',
  );
});

t.test('once reviews are slow, none waits for the answer of a later one', async (t) => {
  const queue = new ReviewQueue();
  const block = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  await orderOf(queue, [4000], block);
  t.equal(await orderOf(queue, [4000, 4000], block), 'start 0, end 0, start 1, end 1');
});

t.test('a review that waits for I/O holds nobody up', async (t) => {
  const queue = new ReviewQueue();
  const stuck = queue.turn(1_000_000).then(() => new Promise(() => undefined));
  t.equal(await Promise.race([stuck, queue.turn(4000).then(() => 'started')]), 'started');
});
