import t from 'tap';
import { savedVersion, saveVersion } from './last-good.js';

const good = {
  apiVersion: 'v',
  kind: 'ConstraintTemplate',
  metadata: { name: 't', uid: 'uid', generation: 3 },
  spec: { rego: 'é', maximum: 2n ** 60n },
};
const broken = (lastGood) => ({
  ...good,
  metadata: { ...good.metadata, generation: 4 },
  spec: {},
  status: { lastGood },
});

t.test('a saved version comes back exactly', async (t) => {
  t.strictSame(savedVersion(broken(saveVersion(good))), good);
});

t.test('one that is foreign, from the future or damaged is not used', async (t) => {
  for (const fault of [
    { uid: 'another' },
    { format: 'v2' },
    { generation: 5 },
    { spec: 'AAAA' },
    { spec: 7 },
  ]) {
    t.equal(savedVersion(broken({ ...saveVersion(good), ...fault })), undefined, JSON.stringify(fault));
  }
  t.equal(savedVersion(broken(undefined)), undefined);
});
