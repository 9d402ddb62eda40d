import t from 'tap';
import { parseDocuments } from './documents.js';
import { withoutInvalidSamples } from './invalid-samples.js';
import { joined, registryConstraint } from './samples.fixture.js';

const SUITE = `apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata: {name: suite}
tests:
- {constraint: samples/broken.yaml, invalid: true}
- {constraint: samples/sound.yaml}
`;

t.test('only the constraint that a suite expects to be refused is left out', async (t) => {
  const constraints = [
    ...parseDocuments(
      joined(registryConstraint('broken'), registryConstraint('second')),
      'p/samples/broken.yaml',
    ),
    ...parseDocuments(registryConstraint('sound'), 'p/samples/sound.yaml'),
    ...parseDocuments(registryConstraint('elsewhere'), 'samples/broken.yaml'),
  ];
  const kept = withoutInvalidSamples([...constraints, ...parseDocuments(SUITE, './p/suite.yaml')]);
  t.strictSame(
    kept.map(({ object }) => object.metadata.name),
    ['second', 'sound', 'elsewhere', 'suite'],
  );
  t.equal(withoutInvalidSamples(constraints).length, 4, 'without the suite, all count');
});
