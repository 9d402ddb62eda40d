// Native policies offline against the real API server, and then the live audit and the adoption of Kyverno's.
import t from 'tap';
import { StubbedProviders } from '../../cli/files/provider-stubs.js';
import { mutatedRequest } from '../../cli/files/requests.js';
import { CONFIG_MAPS, namespacedResource, PODS } from '../../controllers/kube/resources.js';
import {
  kyvernoPolicy,
  nativeBinding,
  nativePolicy,
  ruleFor,
} from '../../engine/families/common/policies.fixture.js';
import {
  EXCEPTIONS,
  NEEDS,
  OWNER,
  PLACES,
  SAMPLE_PODS,
} from '../../engine/families/export/constraints.fixture.js';
import { constraintResource } from '../../engine/families/gatekeeper/kinds.js';
import { KYVERNO_KINDS } from '../../engine/families/kyverno/kinds.js';
import { NATIVE_KINDS } from '../../engine/families/native/kinds.js';
import { CLI_POINT } from '../../engine/model/enforcement.js';
import { requestFor } from '../../engine/model/subject.js';
import { engineWith } from '../../engine/policies.fixture.js';
import { withApiDefaults } from '../../engine/schema/api-defaults.js';
import { constraint, eventually, pod, startGatehouse, template, TestBed } from './harness/index.js';
import {
  CASE_NAMES,
  NAMESPACES,
  PARAMETERS,
  POLICIES,
  podsFor,
  ROBOT,
  WIDGET_POLICIES,
  WIDGETS,
} from './native-cases.fixture.js';

const bed = await TestBed.start(t);
const { client } = bed;
const nativeKindOf = ({ kind }) => NATIVE_KINDS.find((known) => known.kind === kind);

/** What policies may have changed, without what the API server and its other plugins add. */
function content({ metadata: { labels, finalizers }, spec: { containers, affinity, hostname } }) {
  return { labels, finalizers, containers, affinity, hostname };
}

async function live(object) {
  try {
    return content(await client.create(PODS, object, { dryRun: true }));
  } catch (error) {
    return error.message.replace(/^.*? denied request: /s, '');
  }
}

async function offline(engine, object) {
  const options = { point: CLI_POINT };
  try {
    const request = await mutatedRequest(engine, requestFor(object), options);
    const { findings } = await engine.review(request, options);
    const denial = findings.find(({ actions }) => actions.includes('deny'));
    return denial?.message ?? content(withApiDefaults(request.object));
  } catch (error) {
    return error.message.replace(/^\[.*?\] /, '');
  }
}

await t.test('offline, native policies give what the API server gives', async (t) => {
  const accounts = NAMESPACES.map(({ metadata }) => ({
    apiVersion: 'v1',
    kind: 'ServiceAccount',
    metadata: { namespace: metadata.name, name: 'default' },
    automountServiceAccountToken: false,
  }));
  await bed.apply([...NAMESPACES, ...accounts, ...PARAMETERS]);
  for (const policy of POLICIES) await client.create(nativeKindOf(policy), policy);
  const engine = engineWith(POLICIES, { policyFamilies: ['native'] });
  for (const namespace of NAMESPACES) engine.namespaces.set(namespace);
  for (const parameters of PARAMETERS) engine.inventory.set(parameters);
  await eventually('the last policy of each kind to be in force', async () => {
    for (const object of ['params-selected', 'mutation-params'].map((name) => podsFor(name)[4])) {
      const [got, wanted] = [await live(object), await offline(engine, object)];
      if (String(got.labels?.most ?? got) !== String(wanted.labels?.most ?? wanted))
        throw new Error(JSON.stringify(got));
    }
    return true;
  });
  for (const name of CASE_NAMES) {
    const pods = podsFor(name);
    const ours = await Promise.all(pods.map((object) => offline(engine, object)));
    t.strictSame(ours, await Promise.all(pods.map(live)), name);
  }
  const [, , , , , , , , database] = podsFor('warns');
  const [warning] = (await engine.review(requestFor(database), { point: CLI_POINT })).findings;
  t.equal(
    (await bed.tryApply(database, '--dry-run=server')).stderr.trim(),
    `Warning: Validation failed for ValidatingAdmissionPolicy 'warns' with binding 'warns': ${warning.message}`,
  );
  for (const policy of POLICIES) await client.delete(nativeKindOf(policy), policy.metadata);
});

const definitionOf = ({ group, kind, plural, namespaced }, versions) => ({
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: `${plural}.${group}` },
  spec: {
    group,
    names: { kind, plural },
    scope: namespaced ? 'Namespaced' : 'Cluster',
    versions: versions.map((name, at) => ({
      name,
      served: true,
      storage: at === 0,
      schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
    })),
  },
});

await t.test('so do updates and deletions, of a custom kind, and what a user may do', async (t) => {
  const widgets = namespacedResource('example.com', 'v1', 'Widget', 'widgets');
  await bed.apply(definitionOf(widgets, ['v1']));
  await bed.kubectl('wait', '--for=condition=Established', 'crd/widgets.example.com');
  const stored = await Promise.all(WIDGETS.map((widget) => client.create(widgets, widget)));
  for (const policy of WIDGET_POLICIES) await client.create(nativeKindOf(policy), policy);
  const engine = engineWith(WIDGET_POLICIES, { policyFamilies: ['native'] });
  const mayNot = await bed.tryKubectl(['auth', 'can-i', 'shrink', 'widgets', '--as', ROBOT, '-n', 'live']);
  const value = mayNot.stdout.trim() === 'yes';
  engine.externalData = new StubbedProviders([{ name: 'authorizer', items: [], default: { value } }]);

  const denialIn = ({ stderr }) => /denied request: (.*)/.exec(stderr)?.[1] ?? 'admitted';
  const verdicts = async (oldObject) => {
    const { name } = oldObject.metadata;
    const objects = [1, 2, 9].map((size) => ({ ...oldObject, spec: { size } }));
    const requests = [
      ...objects.map((object) => ({ operation: 'UPDATE', object, oldObject })),
      { operation: 'DELETE', object: null, oldObject },
    ];
    const ours = requests.map(async (request) => {
      const { findings } = await engine.review(
        { ...requestFor(oldObject), ...request },
        { point: CLI_POINT },
      );
      return findings[0]?.message ?? 'admitted';
    });
    const theirs = [
      ...objects.map((object) =>
        bed.tryKubectl(['replace', '--dry-run=server', '-f', '-'], { input: JSON.stringify(object) }),
      ),
      bed.tryKubectl(['delete', '--dry-run=server', 'widget', name, '-n', 'live']),
    ];
    return [await Promise.all(ours), (await Promise.all(theirs)).map(denialIn)];
  };
  await eventually(
    'the policies to be in force',
    async () => !(await verdicts(stored[0]))[1].includes('admitted'),
  );
  for (const widget of stored) t.strictSame(...(await verdicts(widget)), widget.metadata.name);
  for (const policy of WIDGET_POLICIES) await client.delete(nativeKindOf(policy), policy.metadata);
});

let gatehouse;

await t.test('in a cluster, native policies are audited and those of Kyverno are adopted', async (t) => {
  const maps = {
    matchConstraints: { resourceRules: [ruleFor('configmaps', { resourceNames: ['one', 'late'] })] },
  };
  const saying = (message) => ({ ...maps, validations: [{ expression: 'false', message }] });
  const kinds = KYVERNO_KINDS.filter(({ kind }) => !kind.startsWith('Namespaced'));
  const older = { group: 'kyverno.io', kind: 'ClusterPolicy', plural: 'clusterpolicies' };
  await bed.apply([...kinds, older].map((kind) => definitionOf(kind, ['v1'])));
  await bed.kubectl('wait', '--for=condition=Established', 'crd', '--all');
  const roles = 'resource.List("rbac.authorization.k8s.io/v1", "clusterroles", "").items';
  await bed.apply([
    nativePolicy('theirs', saying('by Kubernetes')),
    nativeBinding('theirs', { validationActions: ['Audit'] }),
    kyvernoPolicy('adopted', saying('by Kyverno')),
    { apiVersion: 'kyverno.io/v1', kind: 'ClusterPolicy', metadata: { name: 'older' } },
    kyvernoPolicy('reads', {
      validations: [
        { expression: `!${roles}.exists(r, r.metadata.name == object.metadata.name)`, message: 'taken' },
      ],
    }),
  ]);
  const values = { policyFamilies: ['native', 'kyverno'], nativePolicies: { generate: true } };
  gatehouse = await startGatehouse(bed, { values });
  const match = { name: 'one', kinds: [{ apiGroups: [''], kinds: ['ConfigMap'] }] };
  await bed.enforce(
    template('No', 'violation[{"msg": "by Gatekeeper"}] { true }'),
    constraint('No', 'no', { match }),
  );

  const late = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'late', namespace: 'live' } };
  t.match(await bed.untilVerdict(CONFIG_MAPS, late, /denied/), /request: \[adopted\] by Kyverno$/);
  t.match(await bed.untilVerdict(PODS, pod('cluster-admin'), /taken/), /\[reads\] taken$/);
  t.equal(await bed.verdict(PODS, pod('free')), 'admitted');

  const all = ['by Gatekeeper', 'by Kubernetes', 'by Kyverno'];
  const reported = await eventually('a report by all three families', async () => {
    const { items } = await bed.get('policyreports', '-n', 'live');
    const messages = items.flatMap(({ results = [] }) => results.map(({ message }) => message));
    if (messages.length < all.length) throw new Error(messages.join());
    return messages;
  });
  t.strictSame(reported.sort(), all);
  const audit = () => bed.gatehouse(['audit', '--policy-families=native,kyverno', '-o', 'json']);
  const { stdout, stderr } = await audit();
  const unsupported = /older.*ClusterPolicy \(kyverno.io\) is not supported; write it as a ValidatingPolicy/;
  t.match(stderr, unsupported);
  await eventually('the log to name it too', () => unsupported.test(gatehouse.replica.log()));
  t.strictSame([...new Set(stdout.match(/by [GK]\w+/g))].sort(), all);
  t.equal((await bed.get('validatingpolicy', 'adopted')).status, undefined);

  const exceptionIn = (namespace) => ({
    apiVersion: 'policies.kyverno.io/v1',
    kind: 'PolicyException',
    metadata: { name: 'excused', namespace },
    spec: { policyRefs: [{ kind: 'ValidatingPolicy', name: 'adopted' }] },
  });
  await bed.apply(exceptionIn('live'));
  await bed.untilVerdict(CONFIG_MAPS, late, /^admitted$/);
  t.match(
    await bed.verdict(CONFIG_MAPS, { ...late, metadata: { name: 'late', namespace: 'trial' } }),
    /by Kyverno$/,
  );

  await bed.kubectl('delete', 'policyexceptions.policies.kyverno.io', 'excused', '-n', 'live');
  await bed.apply(exceptionIn('trial'));
  t.match(
    (await audit()).stdout,
    /by Kyverno/,
    "the command, too, keeps a team's exception to its namespace",
  );
});

await t.test('generated policies hold through a restart of the API server with Gatehouse down', async (t) => {
  const state = (name, status) =>
    bed.condition(constraintResource('Needs'), name, { type: 'NativePolicy', status });
  await bed.kubectl('delete', 'validatingpolicies', '--all');
  await bed.apply([...PLACES, ...EXCEPTIONS]);
  await bed.enforce(NEEDS, OWNER, constraint('Needs', 'wide', { enforcementAction: 'dryrun' }));
  await state('owner', 'True');
  t.match(JSON.stringify((await state('wide', 'False')).status), /does not name its kinds/);

  const engine = engineWith([NEEDS, OWNER, ...EXCEPTIONS]);
  for (const namespace of PLACES) engine.namespaces.set(namespace);
  const wanted = await Promise.all(
    SAMPLE_PODS.map(async (object) => {
      const { findings } = await engine.review(requestFor(object));
      return findings.find(({ exception }) => !exception)?.message ?? 'admitted';
    }),
  );
  await gatehouse.stop();
  await bed.kubectl('delete', 'validatingwebhookconfigurations,mutatingwebhookconfigurations', '--all');
  await bed.controlPlane.restartApiServer();
  await bed.untilVerdict(PODS, SAMPLE_PODS[0], /ValidatingAdmissionPolicy 'gatehouse-needs.owner'/);
  const verdicts = await Promise.all(SAMPLE_PODS.map((object) => bed.verdict(PODS, object)));
  t.strictSame(
    verdicts.map((verdict) => verdict.replace(/^.*? denied request: /, '')),
    wanted,
  );
});
