import t from 'tap';
import { compileMatch } from '../match/matcher.js';
import { ALWAYS, constraint, engineWith, exception, template } from '../policies.fixture.js';
import { dependsOnNamespace, isOwnOutput, namespacesOf, reaches, reachesGroup } from './reach.js';

const KINDS = [
  { group: '', version: 'v1', kind: 'Pod', namespaced: true },
  { group: '', version: 'v1', kind: 'Event', namespaced: true },
  { group: '', version: 'v1', kind: 'Node', namespaced: false },
  { group: 'apps', version: 'v1', kind: 'Deployment', namespaced: true },
  { group: 'wgpolicyk8s.io', version: 'v1alpha2', kind: 'PolicyReport', namespaced: true },
];
const EXPANSION = {
  apiVersion: 'expansion.gatekeeper.sh/v1alpha1',
  kind: 'ExpansionTemplate',
  metadata: { name: 'deployments' },
  spec: {
    applyTo: [{ groups: ['apps'], versions: ['v1'], kinds: ['Deployment'] }],
    templateSource: 'spec.template',
    generatedGVK: { version: 'v1', kind: 'Pod' },
  },
};

t.test('the kinds that a match reaches', async (t) => {
  const reached = (match, policies = []) =>
    KINDS.filter((kind) => reaches(engineWith(policies), compileMatch(match), kind)).map(({ kind }) => kind);
  t.strictSame(reached({}), ['Pod', 'Node', 'Deployment']);
  t.strictSame(reached({ scope: 'Cluster' }), ['Node']);
  t.strictSame(reached({ kinds: [{ kinds: ['Event'] }] }), ['Event']);
  t.strictSame(reached({ kinds: [{ kinds: ['Pod'] }] }), ['Pod']);
  t.strictSame(reached({ kinds: [{ kinds: ['Pod'] }] }, [EXPANSION]), ['Pod', 'Deployment']);
});

t.test('an API that is down concerns only a match that is meant for it', async (t) => {
  const concerns = (kinds) => reachesGroup(compileMatch({ kinds }), 'metrics.k8s.io');
  t.ok(concerns([]));
  t.ok(concerns([{ apiGroups: ['metrics.k8s.io'], kinds: ['PodMetrics'] }]));
  t.notOk(concerns([{ apiGroups: ['*'], kinds: ['Pod'] }]));
});

t.test('namespaces narrow a list only where all are spelled out', async (t) => {
  t.strictSame(namespacesOf(compileMatch({ namespaces: ['a', 'b'] })), ['a', 'b']);
  for (const namespaces of [[], ['a', 'b*'], ['..']])
    t.equal(namespacesOf(compileMatch({ namespaces })), undefined);
});

t.test("what depends on a Namespace's labels", async (t) => {
  const selector = { namespaceSelector: { matchLabels: { tier: 'prod' } } };
  const depends = (rules, match = {}, more = []) => {
    const engine = engineWith([template('Rule', rules), constraint('Rule', 'rule', { match }), ...more]);
    return dependsOnNamespace(engine, engine.constraints.all()[0]);
  };
  t.notOk(depends('violation[{"msg": "no"}] { input.review.object.spec.hostPID }'));
  t.ok(depends(ALWAYS, selector));
  t.ok(depends('violation[{"msg": "no"}] { input.review.namespaceObject.metadata.labels.tier }'));
  t.ok(depends('violation[{"msg": "no"}] { object.get(input.review, "namespaceObject", {}).metadata }'));
  t.ok(depends('violation[{"msg": "no"}] { f(input) }\nf(x) { x.review.namespaceObject.metadata }'));
  t.ok(
    depends(ALWAYS, {}, [
      exception('prod', { constraints: [{ kind: 'Rule' }], match: selector, reason: 'r' }),
    ]),
  );
});

t.test("its own reports and Events are known from others'", async (t) => {
  const report = (manager) => ({
    apiVersion: 'wgpolicyk8s.io/v1alpha2',
    kind: 'PolicyReport',
    metadata: { labels: { 'app.kubernetes.io/managed-by': manager } },
  });
  t.ok(isOwnOutput(report('gatehouse')));
  t.notOk(isOwnOutput(report('another')));
  t.notOk(
    isOwnOutput({ ...report('gatehouse'), apiVersion: 'v1', kind: 'Pod' }),
    'the label hides nothing else',
  );
  t.ok(isOwnOutput({ apiVersion: 'v1', kind: 'Event', reportingComponent: 'gatehouse-audit' }));
  t.ok(isOwnOutput({ apiVersion: 'events.k8s.io/v1', kind: 'Event', reportingController: 'gatehouse' }));
  t.notOk(isOwnOutput({ apiVersion: 'v1', kind: 'Event', reportingComponent: 'kubelet' }));
});
