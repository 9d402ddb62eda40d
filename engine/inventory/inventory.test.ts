import t from 'tap';
import { namespace, pod } from '../policies.fixture.js';
import { Inventory } from './inventory.js';

t.test('lays objects out as Gatekeeper does, and leaves no empty branch', async (t) => {
  const inventory = new Inventory();
  for (const object of [pod(), pod({ name: 'api' }), pod(), namespace('shop')]) inventory.set(object);
  t.strictSame(inventory.read({}), {
    namespace: { shop: { v1: { Pod: { web: pod(), api: pod({ name: 'api' }) } } } },
    cluster: { v1: { Namespace: { shop: namespace('shop') } } },
  });
  inventory.delete(pod());
  t.strictSame(inventory.read({}).namespace, { shop: { v1: { Pod: { api: pod({ name: 'api' }) } } } });
  inventory.deleteKind({ apiVersion: 'v1', kind: 'Pod' });
  t.strictSame(Object.keys(inventory.read({})), ['cluster']);
});

t.test('names such as __proto__ are ordinary names', async (t) => {
  const inventory = new Inventory();
  inventory.set(pod({ namespace: '__proto__', name: 'constructor' }));
  t.strictSame(Object.keys(inventory.read({}).namespace), ['__proto__']);
  t.equal({}.v1, undefined);
});

t.test('an index follows changes, and offers for every key what it could not file', async (t) => {
  const inventory = new Inventory();
  const byApp = { selector: { kind: 'Pod' }, keysOf: ({ object }) => [object.metadata.labels.app] };
  const namesFor = (key) => [...inventory.lookup(byApp, key)].map(({ name }) => name).sort();
  inventory.set(pod({ name: 'a', labels: { app: 'x' } }));
  inventory.set(namespace('shop', { app: 'x' }));
  t.strictSame(namesFor('x'), ['a']);
  inventory.set(pod({ name: 'a', labels: { app: 'y' } }));
  inventory.set(pod({ name: 'unlabelled' }));
  t.strictSame(namesFor('x'), ['unlabelled']);
  t.strictSame(namesFor('y'), ['a', 'unlabelled']);
  inventory.deleteKind({ apiVersion: 'v1', kind: 'Pod' });
  t.strictSame(namesFor('y'), []);
});
