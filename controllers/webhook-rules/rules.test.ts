import fc from 'fast-check';
import t from 'tap';
import { covers, rulesFor } from './rules.js';

const route = fc.record({
  operation: fc.constantFrom('CREATE', 'UPDATE', 'DELETE'),
  group: fc.constantFrom('', 'apps', '*'),
  resource: fc.constantFrom('pods', 'pods/exec', 'services', '*'),
  scope: fc.constantFrom('*', 'Cluster', 'Namespaced'),
});
const routes = fc.array(route, { maxLength: 25 });
const holds = (t, name, property) => t.doesNotThrow(() => fc.assert(property, { numRuns: 500 }), name);

function includes(wide, narrow) {
  const within = (field) =>
    wide[field] === narrow[field] || (wide[field] === '*' && !narrow[field].includes('/'));
  return wide.operation === narrow.operation && ['group', 'resource', 'scope'].every(within);
}

t.test('rulesFor', async (t) => {
  holds(
    t,
    'sends exactly the routes',
    fc.property(
      routes,
      route,
      (given, probe) => covers(rulesFor(given), probe) === given.some((each) => includes(each, probe)),
    ),
  );
  holds(
    t,
    'does not depend on their order',
    fc.property(
      routes,
      (given) => JSON.stringify(rulesFor(given)) === JSON.stringify(rulesFor(given.toReversed())),
    ),
  );
  holds(
    t,
    'never puts * beside a resource that it covers',
    fc.property(routes, (given) =>
      rulesFor(given).every(
        ({ resources }) =>
          !resources.includes('*') || resources.filter((name) => !name.includes('/')).length === 1,
      ),
    ),
  );
});

t.test("someone else's rule covers a route only in every version", async (t) => {
  const exec = { operation: 'CONNECT', group: '', resource: 'pods/exec', scope: '*' };
  const rule = { apiGroups: ['*'], apiVersions: ['*'], operations: ['*'], resources: ['*/*'] };
  t.ok(covers([rule], exec));
  t.notOk(covers([{ ...rule, apiVersions: ['v1'] }], exec));
  t.notOk(covers([{ ...rule, resources: ['*'] }], exec));
});
