import t from 'tap';
import { contextFor } from './cel/template.fixture.js';
import { compileCelArtifact, compileRegoArtifact, link, LinkError } from './index.js';
import { templateOf } from './rego/rego.fixture.js';

const TRIPS = {
  cloned: (artifact) => structuredClone(artifact),
  stored: (artifact) => JSON.parse(JSON.stringify(artifact)),
};

const REGO = `
limits := {1.0, 2e400, 9007199254740993, "a", {1: {"__proto__": null}}}
part.a := 1
part.b := 2

# METADATA
# title: Titled
violation contains {"msg": sprintf("%v %v", [limits, rego.metadata.rule().title])}

violation contains {"msg": sprintf("%v", [data.template.part[input.review.object.part]])}

violation contains {"msg": sprintf("twice: %v", [a.name])} if {
  some i, a in input.review.object.items
  some j, b in input.review.object.items
  a.name == b.name
  i < j
}

violation contains {"msg": sprintf("taken by %v", [name])} if {
  other := data.inventory.cluster.v1.Node[name]
  other.spec.id == input.review.object.id
}`;

const object = { part: 'b', id: 7, items: [{ name: 'x' }, { name: 'x' }] };
const node = { apiVersion: 'v1', kind: 'Node', name: 'n', object: { spec: { id: 7 } } };
const inventory = { read: () => ({ cluster: { v1: { Node: { n: node.object } } } }), lookup: () => [node] };

function messagesOf(artifact) {
  const violations = link(artifact).bind({}).violations(contextFor({ object }, { inventory }));
  return violations.map(({ message }) => message);
}

for (const [how, trip] of Object.entries(TRIPS)) {
  t.test(`a ${how} artifact gives the policy again`, async (t) => {
    const expected = [
      '2',
      'taken by n',
      'twice: x',
      '{1.0, 9007199254740993, 2e400, "a", {1: {"__proto__": null}}} Titled',
    ];
    for (const trace of [false, true]) {
      t.strictSame(messagesOf(trip(compileRegoArtifact(templateOf(REGO, { trace })))), expected);
    }
    const mocking = 'violation contains {"msg": m} if m := lower("a") with lower as upper';
    t.strictSame(messagesOf(trip(compileRegoArtifact(templateOf(mocking)))), ['A']);

    const cel = compileCelArtifact({
      variables: [{ name: 'all', expression: `[dyn(b'\\xff'), 1u, 2.0, -0.0, 9007199254740993, int]` }],
      validations: [
        {
          expression: 'object.?absent.optMap(x, x).hasValue()',
          messageExpression: `variables.all.map(x, type(x) == bytes ? 'b' : '%s'.format([x])).join(' ')`,
        },
      ],
    });
    t.strictSame(messagesOf(trip(cel)), messagesOf(cel));
    t.match(messagesOf(cel)[0], /^b 1 2.* -0.* 9007199254740993 int$/);
  });
}

t.test('facts keep their places, and the text is stored once', async (t) => {
  const stored = JSON.stringify(compileRegoArtifact(templateOf(REGO)));
  t.equal(stored.split('# title: Titled').length, 2);
  const [{ kind, location }] = link(JSON.parse(stored)).facts.inventory;
  t.strictSame([kind, location.source.name, location.line], ['Node', 'rego', 22]);
});

t.test('what cannot be linked is refused with the reason', async (t) => {
  const artifact = compileRegoArtifact(templateOf(REGO));
  const refuses = (change, reason) => t.throws(() => link({ ...artifact, ...change }), new LinkError(reason));
  refuses({ format: 1 }, 'the artifact has format 1, and this version links 2');
  refuses({ runtime: 'cel/other' }, 'the artifact is for the runtime cel/other, not for cel/gatekeeper');
  const scalars = artifact.scalars.map((scalar) => (scalar === 'leaving' ? 'toString' : scalar));
  refuses({ scalars }, 'the artifact needs the helper toString, which the runtime rego lacks');
});
