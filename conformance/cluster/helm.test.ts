import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parseDocuments, readFileDocuments } from '../../cli/files/documents.js';
import { CRDS, VALIDATING_WEBHOOKS } from '../../controllers/kube/resources.js';
import {
  eventually,
  NAMESPACE,
  namespace,
  NEEDS_LABEL,
  needsLabel,
  pod,
  projectPath,
  run,
  startGatehouse,
  TestBed,
} from './harness/index.js';
import { PodStream } from './harness/pod-stream.js';

const CHART = projectPath('charts/gatehouse');
const WEBHOOKS = { name: 'gatehouse-validating-webhook-configuration' };
const TEMPLATE_CRD = { name: 'constrainttemplates.templates.gatekeeper.sh' };
const EVERY_OPTION = [
  'audit.separate=true',
  'autoscaling.enabled=true',
  'networkPolicy.enabled=true',
  'networkPolicy.egress[0].ports[0].port=443',
  'metrics.serviceMonitor.enabled=true',
  'certificates.source=cert-manager',
  'certificates.caInjection=true',
  'certificates.clientCheck.configMapName=api-ca',
  'webhook.ignoreLabelNamespaces={dev-*,*-tmp}',
  'bundles[0]=baseline,bundles[1].name=rbac,bundles[1].enforcementAction=warn,bundles[1].excludedNamespaces={*-ci}',
  'rbac.aggregateToUserRoles=true,audit.openReports=true',
  'providers.podLookup=true,providers.oneTimeTokens=true,secretCopies.enabled=true',
  'bootDependencies.probeRanges={127.0.0.0/8}',
];

const bed = await TestBed.start(t);
const render = (...settings) =>
  bed.helm(
    'template',
    'gatehouse',
    CHART,
    `--namespace=${NAMESPACE}`,
    ...settings.map((setting) => `--set=${setting}`),
  );
const objectsIn = (yaml) => parseDocuments(yaml, 'the chart').map(({ object }) => object);
const webhookConfigurations = () =>
  bed.kubectl('get', 'validatingwebhookconfigurations,mutatingwebhookconfigurations', '-o', 'name');
const denialOf = async (object) => (await bed.tryApply(object, '--dry-run=server')).stderr;
let gatehouse;

t.test('the chart is sound, and what is generated from it is current', async (t) => {
  t.match(await bed.helm('lint', '--strict', CHART), /0 chart\(s\) failed/);
  await t.rejects(render('webhook.replica=3'), /replica/);
  await t.rejects(render('webhook.failurePolicy=Maybe'), /failurePolicy/);
  await t.rejects(render('bundles[0].name=rbac,bundles[0].action=warn'), /action/);
  await t.rejects(render('bundles[0].name=rbac,bundles[0].excludedNamespaces={*}'), /excludedNamespaces/);
  await t.rejects(render('bundles[0].name=rbac,bundles[1]=rbac'), /rbac is named twice/);
  const check = await run([
    process.execPath,
    '--import=tsx',
    projectPath('scripts/generate-deploy.ts'),
    '--check',
  ]);
  t.match(check, { code: 0, stderr: /^$/ });

  const roles = (await render(...EVERY_OPTION))
    .split('\n---')
    .filter((text) => /^kind: (Cluster)?Role$/m.test(text));
  t.equal(roles.length, 4);
  t.strictSame(
    roles.join('').match(/^(?! *#).*\n {2}- apiGroups.*/gm),
    null,
    'each RBAC rule has its reason',
  );
});

t.test('with every option, the API server takes each object, and the Pods are restricted', async (t) => {
  await bed.apply(namespace(NAMESPACE, { 'pod-security.kubernetes.io/enforce': 'restricted' }));
  const objects = objectsIn(await render(...EVERY_OPTION, 'crds.install=false'));
  const builtIn = objects.filter(({ apiVersion }) => !/cert-manager|coreos/.test(apiVersion));
  t.equal(objects.length - builtIn.length, 5);
  const accounts = builtIn.filter(({ kind }) => kind === 'ServiceAccount');
  await bed.apply(accounts);
  t.teardown(() =>
    bed.kubectl(
      'delete',
      'serviceaccount',
      '-n',
      NAMESPACE,
      ...accounts.map(({ metadata }) => metadata.name),
    ),
  );
  t.match(await bed.tryApply(builtIn, '--dry-run=server'), { code: 0, stderr: /^$/ });

  const pods = objects
    .filter(({ kind }) => kind === 'Deployment')
    .map(({ metadata, spec }) => pod(metadata.name, { namespace: NAMESPACE }, spec.template.spec));
  t.equal(pods.length, 2);
  t.equal(await denialOf(pods), '');
  t.match(await denialOf(pod('plain', { namespace: NAMESPACE })), /violates PodSecurity/);
  t.match(
    pods[0].spec.containers[0].args.join(' '),
    /--exempt-namespace-prefix=dev- --exempt-namespace-suffix=-tmp/,
  );
});

t.test("the OLM bundle's webhooks are valid, and within what OLM allows", async (t) => {
  const [{ object }] = readFileDocuments(
    projectPath('deploy/olm/manifests/gatehouse.clusterserviceversion.yaml'),
  );
  const definitions = object.spec.webhookdefinitions;
  t.strictSame(
    definitions.map(({ type }) => type),
    ['ValidatingAdmissionWebhook', 'MutatingAdmissionWebhook'],
  );
  for (const {
    type,
    generateName,
    rules,
    sideEffects,
    admissionReviewVersions,
    deploymentName,
  } of definitions) {
    const groups = rules.flatMap(({ apiGroups }) => apiGroups);
    t.strictSame(
      groups.filter((group) => /^\*$|^operators\.coreos|^admissionregistration/.test(group)),
      [],
    );
    t.ok(object.spec.install.spec.deployments.some(({ name }) => name === deploymentName));
    const clientConfig = { service: { namespace: NAMESPACE, name: deploymentName } };
    const configuration = {
      apiVersion: 'admissionregistration.k8s.io/v1',
      kind: type.replace('AdmissionWebhook', 'WebhookConfiguration'),
      metadata: { name: 'olm' },
      webhooks: [{ name: generateName, rules, sideEffects, admissionReviewVersions, clientConfig }],
    };
    t.equal(await denialOf(configuration), '');
  }
});

t.test('one install enforces a bundle, with the audit apart', async (t) => {
  gatehouse = await startGatehouse(bed, {
    values: { bundles: ['baseline'], audit: { separate: true } },
    args: ['--emit-admission-events'],
  });
  const hostPod = pod('host', {}, { hostPID: true });
  t.match(
    await eventually('the bundle to deny', () => denialOf(hostPod)),
    /denied the request: \[.*hostPID/is,
  );
  t.equal(await denialOf(pod('plain')), '');
  t.equal(await denialOf({ ...hostPod, metadata: { name: 'host', namespace: 'kube-system' } }), '');

  await bed.tryApply(hostPod);
  const events = () =>
    bed.kubectl('get', 'events', `--namespace=${NAMESPACE}`, '--field-selector=reason=FailedAdmission');
  t.match(await eventually('an Event', events), /pod\/host/);
});

t.test('the dashboard and the alerts use only metrics that are served', async (t) => {
  const served = (await Promise.all(gatehouse.replicas.map((replica) => replica.metrics()))).join('');
  for (const file of ['dashboard.json', 'alerts.yaml']) {
    const text = readFileSync(projectPath('deploy/monitoring', file), 'utf8');
    const names = [...new Set(text.match(/\b(gatekeeper|gatehouse|process|nodejs)_\w+/g))];
    t.ok(names.length > 5);
    t.strictSame(
      names.filter((name) => !served.includes(`# TYPE ${name.replace(/_bucket$/, '')} `)),
      [],
      file,
    );
  }
});

t.test('an upgrade updates the CRDs, and leaves rules and enforcement alone', async (t) => {
  await bed.enforce(NEEDS_LABEL, needsLabel('owner', 'owner'));
  const older = join(bed.directory, 'older-chart');
  cpSync(CHART, older, { recursive: true });
  const definition = join(older, 'definitions/templates.yaml');
  writeFileSync(definition, readFileSync(definition, 'utf8').replace('name: Ready', 'name: Older'));
  const firstColumn = async () =>
    (await bed.client.get(CRDS, TEMPLATE_CRD)).spec.versions[0].additionalPrinterColumns[0].name;
  const [before] = (await bed.client.get(VALIDATING_WEBHOOKS, WEBHOOKS)).webhooks;

  const stream = PodStream.start(bed);
  await bed.helm('upgrade', 'gatehouse', older, `--namespace=${NAMESPACE}`, '--reuse-values');
  t.equal(await firstColumn(), 'Older');
  await gatehouse.helm('upgrade', {
    bundles: ['baseline'],
    audit: { separate: true },
    webhook: { timeoutSeconds: 15 },
  });
  t.match(await stream.stop(), { badAdmitted: 0, goodRefused: 0 });

  const [after] = (await bed.client.get(VALIDATING_WEBHOOKS, WEBHOOKS)).webhooks;
  t.strictSame(after, { ...before, timeoutSeconds: 15 });
  t.equal(await firstColumn(), 'Ready');
});

t.test('uninstalling leaves every policy and no webhook, and installing again enforces them', async (t) => {
  const policies = () =>
    bed.kubectl('get', 'constrainttemplates,needslabel,podsecuritystandards,expansiontemplate', '-o', 'name');
  const before = await policies();
  await bed.helm('uninstall', 'gatehouse', `--namespace=${NAMESPACE}`);
  await gatehouse.stop();
  t.equal(await webhookConfigurations(), '');
  t.equal(await bed.kubectl('get', 'secrets', `--namespace=${NAMESPACE}`, '-o', 'name'), '');
  t.equal(await policies(), before);
  t.equal(await denialOf(pod('plain')), '');

  // Admission needs no more than the chart's named rules.
  gatehouse = await startGatehouse(bed, { values: { mutation: { enabled: false }, rbac: { readable: [] } } });
  t.match(await eventually('a denial', () => denialOf(pod('plain'))), /\[owner\] missing label owner/);
  await gatehouse.stop();
  await bed.helm('uninstall', 'gatehouse', `--namespace=${NAMESPACE}`);
});

t.test('the plain manifest applies, and comes out by its label with the policies left', async (t) => {
  const manifest = `--filename=${projectPath('deploy/gatehouse.yaml')}`;
  await bed.kubectl('apply', '--server-side', manifest);
  t.match(await webhookConfigurations(), /gatehouse-validating.*gatehouse-mutating/s);
  await bed.kubectl('delete', manifest, '--selector=app.kubernetes.io/name=gatehouse');
  t.equal(await webhookConfigurations(), '');
  t.match(await bed.kubectl('get', 'needslabel', '-o', 'name'), /owner/);
  t.match(await bed.get('namespace', NAMESPACE), { status: { phase: 'Active' } });
});
