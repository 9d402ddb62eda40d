import fc from 'fast-check';
import t from 'tap';
import { jsonEqual } from '../../dsl/runtime/json.js';
import { Drafts } from '../json/drafts.js';
import { engineWith } from '../policies.fixture.js';
import { OPAQUE } from '../schema/api-type.js';
import { disturbedBy } from './interference.js';
import { assign, mutator, podWith } from './mutators.fixture.js';

const tested = (name, location, value, subPath, condition) =>
  mutator('Assign', name, location, { assign: { value }, pathTests: [{ subPath, condition }] });

const { mutators: store } = engineWith([
  assign('each', 'spec.containers[name: *].tty', true),
  assign('each-deep', 'spec.containers[name: *].securityContext.runAsUser', 1),
  assign('a-field', 'spec.containers[name: a].tty', false),
  assign('b-field', 'spec.containers[name: b].stdin', true),
  assign('b-whole', 'spec.containers[name: b]', { name: 'b', image: 'b' }),
  assign('all', 'spec.containers', [{ name: 'a' }]),
  assign('context', 'spec.securityContext.runAsUser', 1),
  assign('label', 'metadata.labels.team', 'a'),
  assign('selected', 'spec.priority', 1, { match: { labelSelector: { matchLabels: { team: 'a' } } } }),
  tested('if-context', 'spec.securityContext.fsGroup', 2, 'spec.securityContext', 'MustExist'),
  tested('if-b', 'spec.containers[name: b].workingDir', '/', 'spec.containers[name: b]', 'MustExist'),
  tested('if-list', 'spec.containers[name: c].workingDir', '/', 'spec.containers', 'MustExist'),
  tested('unless-set', 'spec.containers[name: *].tty', false, 'spec.containers[name: *].tty', 'MustNotExist'),
  mutator('AssignImage', 'mirror', 'spec.containers[name: *].image', { assignDomain: 'r.io' }),
  mutator('ModifySet', 'add', 'spec.containers[name: a].args', { values: { fromList: ['x'] } }),
  mutator('ModifySet', 'drop', 'spec.containers[name: *].args', {
    operation: 'prune',
    values: { fromList: ['x'] },
  }),
]);
const MUTATORS = store.active();

function run(policy, object) {
  const matches = policy.matcher.matches({ gvk: { group: '', kind: 'Pod' }, object });
  return matches
    ? policy.write(object, {
        object,
        type: OPAQUE,
        drafts: new Drafts(),
        arrivals: 0,
        writes: 0,
        replacements: 0,
      })
    : object;
}

t.test('a mutator that is not run again would have changed nothing', async (t) => {
  const positions = [...MUTATORS.keys()];
  const starts = fc.tuple(
    fc.constantFrom({}, { containers: [{ name: 'c' }] }),
    fc.shuffledSubarray(MUTATORS, { maxLength: 3 }),
  );
  const missed = new Set();
  for (const [spec, earlier] of fc.sample(starts, { numRuns: 60, seed: 1 })) {
    const start = earlier.reduce((object, policy) => run(policy, object), podWith(spec));
    for (const [writer, reader] of positions.flatMap((a) => positions.map((b) => [a, b]))) {
      if (disturbedBy(MUTATORS, writer).includes(reader)) continue;
      const object = run(MUTATORS[writer], run(MUTATORS[reader], start));
      if (!jsonEqual(run(MUTATORS[reader], object), object))
        missed.add(`${MUTATORS[writer].id} → ${MUTATORS[reader].id}`);
    }
  }
  t.equal(MUTATORS.length, 16);
  t.strictSame([...missed], []);
});

t.test('a mutator disturbs only those that look where it writes', async (t) => {
  const disturbed = (name) =>
    disturbedBy(
      MUTATORS,
      MUTATORS.findIndex(({ id }) => id.endsWith(`/${name}`)),
    ).map((position) => MUTATORS[position].id);
  t.strictSame(disturbed('context'), ['Assign/if-context']);
  t.strictSame(disturbed('label'), ['Assign/selected']);
  t.strictSame(disturbed('selected'), []);
});
