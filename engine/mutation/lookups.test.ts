import t from 'tap';
import { engineWith, pod } from '../policies.fixture.js';
import { admit, mutator } from './mutators.fixture.js';

const external = (name, location, settings = {}, kind = 'Assign') =>
  mutator(kind, name, location, { assign: { externalData: { provider: 'digests', ...settings } } });
const IMAGES = 'spec.containers[name: *].image';

function engineAsking(mutators, answer) {
  const engine = engineWith(mutators);
  const calls = [];
  engine.externalData = {
    cached: () => undefined,
    async fetch(_provider, keys) {
      calls.push(keys);
      return {
        statusCode: 200,
        idempotent: true,
        items: keys.map((key) => ({ key, value: `${key}@pinned` })),
        ...answer,
      };
    },
  };
  return { engine, calls };
}

t.test('all keys go to a provider in one call', async (t) => {
  const { engine, calls } = engineAsking([
    external('images', IMAGES),
    external('owner', 'metadata.annotations.owner', { dataSource: 'Username' }, 'AssignMetadata'),
  ]);
  const { object } = await admit(engine, pod({}, { a: 'x', b: 'y', c: 'x' }));
  t.strictSame(
    object.spec.containers.map(({ image }) => image),
    ['x@pinned', 'y@pinned', 'x@pinned'],
  );
  t.strictSame(object.metadata.annotations, { owner: 'ada@pinned' });
  t.strictSame(calls, [['x', 'y', 'ada']]);
});

t.test('each way in which a provider fails is named', async (t) => {
  const cases = [
    [{ systemError: 'it is down' }, 'it is down'],
    [{ idempotent: false }, 'its response is not marked idempotent'],
    [{ items: [] }, 'its response leaves the key out'],
    [{ items: [{ key: 'app:1', error: 'no such image' }] }, 'no such image'],
    [{ items: [{ key: 'app:1', value: 1 }] }, 'its value is a number, not a string'],
  ];
  for (const [answer, cause] of cases) {
    const { status } = await admit(engineAsking([external('images', IMAGES)], answer).engine, pod());
    t.match(status, { code: 500, message: `the provider "digests" gave no value for "app:1": ${cause}` });
  }
});

t.test('failurePolicy can keep the key, or use a default', async (t) => {
  const imageWith = async (settings) => {
    const { engine, calls } = engineAsking([external('images', IMAGES, settings)], { systemError: 'down' });
    return [(await admit(engine, pod())).object.spec.containers[0].image, calls.length];
  };
  t.strictSame(await imageWith({ failurePolicy: 'Ignore' }), ['app:1', 1]);
  t.strictSame(await imageWith({ failurePolicy: 'UseDefault', default: 'safe' }), ['safe', 1]);
  t.throws(() => engineWith([external('a', IMAGES, { failurePolicy: 'UseDefault' })]), {
    message: 'default: is required',
  });
});
