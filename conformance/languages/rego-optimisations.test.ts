import fc from 'fast-check';
import t from 'tap';
import { samples } from '../../dsl/rego/programs.fixture.js';
import { runSample } from './rego-samples.js';

t.test('optimised, plain and traced code give the same violations', async (t) => {
  let violations = 0;
  const agree = fc.property(samples, (sample) => {
    const expected = JSON.stringify(runSample(sample, { optimise: false }));
    violations += JSON.parse(expected).flat().length;
    return [{}, { trace: true }].every((options) => JSON.stringify(runSample(sample, options)) === expected);
  });
  t.doesNotThrow(() => fc.assert(agree, { seed: 3, numRuns: 50, endOnFailure: true }));
  t.ok(violations > 100, 'the samples are not vacuous');
});
