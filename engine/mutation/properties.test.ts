import fc from 'fast-check';
import reference from 'fast-json-patch';
import t from 'tap';
import { cloneJson, jsonEqual } from '../../dsl/runtime/json.js';
import { diffJson } from '../json/json-diff.js';
import { constraint, creation, engineWith, template } from '../policies.fixture.js';
import { ReviewSession } from '../review/session.js';
import { mutateObject } from './mutate.js';
import { admit, assign, mutator, podWith } from './mutators.fixture.js';
import { smallJson } from '../json/values.fixture.js';

const POLICIES = [
  assign('pull', 'spec.containers[name: *].imagePullPolicy', 'Always'),
  assign('pull-b', 'spec.containers[name: b].imagePullPolicy', 'Never'),
  assign('sidecar', 'spec.containers[name: s]', { name: 's', image: 's' }),
  assign('root', 'spec.containers[name: *].securityContext.runAsUser', 2n ** 62n),
  assign('late', 'spec.priority', 1, { match: { labelSelector: { matchLabels: { team: 'a' } } } }),
  assign('team', 'metadata.labels.team', 'a'),
  mutator('AssignImage', 'mirror', 'spec.containers[name: *].image', { assignDomain: 'r.io' }),
  mutator('ModifySet', 'add', 'spec.containers[name: *].args', { values: { fromList: ['x', 'y'] } }),
  mutator('ModifySet', 'drop', 'spec.containers[name: *].args', {
    operation: 'prune',
    values: { fromList: ['y', 'z'] },
  }),
  constraint('Count', 'count'),
];
const COUNT = template(
  'Count',
  'patch := [{"op": "add", "path": "/metadata/labels/n", "value": sprintf("%d", [count(input.review.object.spec.containers)])}]',
);

const container = fc.record(
  {
    name: fc.constantFrom('a', 'b', 'c', 's'),
    image: fc.constantFrom('app', 'r.io/app:1', 'other.io/x@sha256:00'),
    args: fc.option(fc.array(fc.constantFrom('w', 'x', 'y', 'z'))),
    securityContext: fc.constantFrom(null, {}, { runAsUser: 0 }),
    untouched: smallJson(['name', 'a/b'], 2),
  },
  { requiredKeys: ['name', 'image', 'untouched'], noNullPrototype: true },
);
const pods = fc
  .uniqueArray(container, { selector: ({ name }) => name })
  .map((containers) => podWith({ containers }));
const engine = engineWith([COUNT]);

function holds(name, check) {
  const property = fc.asyncProperty(fc.subarray(POLICIES), pods, pods, async (policies, object, stored) => {
    for (const policy of POLICIES) engine[policies.includes(policy) ? 'apply' : 'remove'](policy);
    for (const fields of [{}, { operation: 'UPDATE', oldObject: stored }]) {
      const admitted = await admit(engine, object, fields);
      if (!admitted.allowed || !(await check(object, admitted, fields))) return false;
    }
    return true;
  });
  t.test(name, (t) => t.resolves(fc.assert(property, { numRuns: 200 })));
}

holds('the patch applied to the input equals the mutated object', async (object, { patch }, fields) => {
  const session = new ReviewSession(engine, creation(object, fields));
  const mutated = await mutateObject(session, await session.subject());
  return jsonEqual(reference.applyPatch(cloneJson(object), patch, true).newDocument, mutated.object);
});

holds('the edits give the operations that a comparison of all fields finds', async (object, _, fields) => {
  const session = new ReviewSession(engine, creation(object, fields));
  const { object: mutated, drafts } = await mutateObject(session, await session.subject());
  return jsonEqual(diffJson(object, mutated, drafts), diffJson(object, mutated));
});

t.test('the edits are on record across passes, and across mutators that are compared', async (t) => {
  const object = podWith({ containers: [{ name: 'a', image: 'app' }] });
  const policies = POLICIES.filter(({ metadata }) => ['late', 'sidecar', 'team'].includes(metadata.name));
  const session = new ReviewSession(engineWith(policies), creation(object));
  const { object: mutated, drafts } = await mutateObject(session, await session.subject());
  t.strictSame(drafts.writtenBetween(object, mutated), ['metadata', 'spec']);
  t.strictSame(drafts.writtenBetween(object.spec, mutated.spec), ['containers', 'priority']);
  t.equal(drafts.writtenBetween({ ...object }, mutated), undefined, 'but not against another object');
});

holds(
  'mutation is idempotent',
  async (_, { object }, fields) => (await admit(engine, object, fields)).patch.length === 0,
);

holds('the patch carries no value that no policy touched', async (_, { patch }) =>
  patch.every(({ path, value }) => !path.includes('/untouched/') && value?.untouched === undefined),
);
