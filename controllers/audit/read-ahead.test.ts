import { setImmediate } from 'node:timers/promises';
import t from 'tap';
import { readAhead } from './read-ahead.js';

t.test('keeps one item ahead, and fails in turn', async (t) => {
  const steps = [];
  async function* pages() {
    for (const page of [1, 2, 3]) {
      steps.push(`fetch ${page}`);
      yield page;
    }
    throw new Error('expired');
  }
  const use = async () => {
    for await (const page of readAhead(pages())) {
      await setImmediate();
      steps.push(`use ${page}`);
    }
  };
  await t.rejects(use(), /expired/);
  t.strictSame(steps, ['fetch 1', 'fetch 2', 'use 1', 'fetch 3', 'use 2', 'use 3']);
});
