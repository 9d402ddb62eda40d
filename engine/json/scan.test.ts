import fc from 'fast-check';
import t from 'tap';
import { stringifyJson } from '../../dsl/runtime/exact-json.js';
import { depthAtMost, shapeOf } from './scan.js';
import { smallJson } from './values.fixture.js';

const bytesOf = (value, indent?) => Buffer.from(stringifyJson(value, indent));

t.test('the quick bound is never below the depth', async (t) => {
  const values = [
    {},
    { a: {} },
    [[{}]],
    ...fc.sample(smallJson(['a', '{}', '}'], 5), { numRuns: 500, seed: 1 }),
  ];
  const texts = values.flatMap((value) => [bytesOf(value), bytesOf(value, 1)]);
  t.strictSame(texts.filter((json) => depthAtMost(json) < shapeOf(json).depth).map(String), []);
});

t.test('the empty objects of managedFields count as one', async (t) => {
  const fields = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`f:${at}`, {}]));
  t.equal(depthAtMost(bytesOf({ fieldsV1: fields })), 3);
});
