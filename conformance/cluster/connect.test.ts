// Gatehouse and kubectl are given the same kubeconfig and environment, and must get to the API server as the same user.
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import t from 'tap';
import { chainFor } from '../../base/chain.fixture.js';
import { httpProxy, socksProxy } from '../../base/proxies.fixture.js';
import { folderWith } from '../../cli/files/folder.fixture.js';
import { toYaml, toYamlDocuments } from '../../cli/files/write-yaml.js';
import { KubeClient } from '../../controllers/kube/client.js';
import {
  eventually,
  NEEDS_LABEL,
  needsLabel,
  programPath,
  projectPath,
  run,
  TestBed,
} from './harness/index.js';
import { CLIENT, OidcIssuer } from './oidc-issuer.fixture.js';

const V1 = 'client.authentication.k8s.io/v1';
/** Notes each run in the file `LOG`, and gives the next of its arguments as its status. With a terminal it asks for a code. */
const PLUGIN = `#!/bin/sh
echo "$KUBERNETES_EXEC_INFO" | grep . >> "$LOG"
echo "Enter the code:" >&2
case "$KUBERNETES_EXEC_INFO" in *'"interactive":true'*) read -r code; [ "$code" = 1234 ] || exit 3;; esac
runs=$(wc -l < "$LOG"); while [ "$runs" -gt 1 ] && [ $# -gt 1 ]; do shift; runs=$((runs - 1)); done
printf '{"apiVersion": "${V1}", "kind": "ExecCredential", "status": %s}' "$1"
`;

const [serving, carol] = [chainFor('serving', ['api.invalid', '127.0.0.1']), chainFor('carol')];
const folder = folderWith(t, {
  'serving.crt': serving.leaf.cert,
  'serving.key': serving.leaf.key,
  'root.crt': serving.root,
  'intermediate.crt': serving.intermediate,
  'clients.crt': carol.root,
  'policies.yaml': toYamlDocuments([NEEDS_LABEL, needsLabel('owner', 'owner')]),
  empty: '',
});
const file = (name) => join(folder, name);
writeFileSync(file('plugin'), PLUGIN, { mode: 0o755 });
const issuer = await OidcIssuer.start(t, serving);
const bed = await TestBed.start(t, {
  apiServerArgs: [
    `--tls-sni-cert-key=${file('serving.crt')},${file('serving.key')}:api.invalid`,
    `--client-ca-file=${file('clients.crt')}`,
    `--oidc-issuer-url=${issuer.url}`,
    `--oidc-client-id=${CLIENT.id}`,
    `--oidc-ca-file=${file('root.crt')}`,
    '--oidc-username-prefix=-',
  ],
});
const port = bed.controlPlane.ports.api;
const admin = JSON.parse(readFileSync(bed.kubeconfig, 'utf8')).users[0].user;
await bed.kubectl('create', 'clusterrole', 'reader', '--verb=list', '--resource=pods');
await bed.kubectl(
  'create',
  'clusterrolebinding',
  'reader',
  '--clusterrole=reader',
  '--group=a,b',
  '--user=olga',
);

let configs = 0;
/** The cluster's only anchor is an intermediate CA. */
function kubeconfigOf(user, cluster = {}) {
  const path = file(`config-${++configs}`);
  const usual = {
    server: `https://127.0.0.1:${port}`,
    'tls-server-name': 'api.invalid',
    'certificate-authority': 'intermediate.crt',
  };
  const config = {
    clusters: [{ name: 'c', cluster: { ...usual, ...cluster } }],
    users: [{ name: 'u', user }],
    contexts: [{ name: 'x', context: { cluster: 'c', user: 'u' } }],
    'current-context': 'x',
  };
  writeFileSync(path, `# my clusters\n${toYaml(config)}`, { mode: 0o600 });
  return path;
}

const KUBECTL = [programPath('kubectl'), `--cache-dir=${file('cache')}`];
const LIST = [...KUBECTL, 'get', '--raw=/api/v1/pods'];
const AUDIT = [
  process.execPath,
  projectPath('bin/gatehouse.js'),
  'audit',
  `--policies=${file('policies.yaml')}`,
];
const NO_PROXIES = { HTTPS_PROXY: '', https_proxy: '', NO_PROXY: '', no_proxy: '' };
const runWith = (command, KUBECONFIG, env = {}, input = '') =>
  run(command, { env: { ...NO_PROXIES, KUBECONFIG, ...env }, input });
const codesOf = async (KUBECONFIG, env, flags = []) =>
  (await Promise.all([LIST, AUDIT].map((command) => runWith([...command, ...flags], KUBECONFIG, env)))).map(
    ({ code }) => code,
  );

async function kubectlUser(kubeconfig, ...flags) {
  const { stdout, stderr } = await runWith(
    [...KUBECTL, 'auth', 'whoami', '-o', 'json', ...flags],
    kubeconfig,
  );
  if (stdout === '') throw new Error(stderr);
  return JSON.parse(stdout).status.userInfo;
}

async function clientOf(t, kubeconfig, options = {}) {
  const client = await KubeClient.connect({ kubeconfig, ...options });
  t.teardown(() => client.close());
  const body = { apiVersion: 'authentication.k8s.io/v1', kind: 'SelfSubjectReview' };
  const path = '/apis/authentication.k8s.io/v1/selfsubjectreviews';
  return async () => (await client.request({ method: 'POST', path, body })).status.userInfo;
}

async function bothAre(t, username, kubeconfig) {
  const ours = await (await clientOf(t, kubeconfig))();
  t.strictSame(ours, await kubectlUser(kubeconfig));
  t.equal(ours.username, username);
  return ours;
}

t.test('an intermediate CA is the only anchor, beside an empty file in KUBECONFIG', async (t) => {
  t.strictSame(await codesOf([file('empty'), kubeconfigOf(admin)].join(delimiter)), [0, 0]);
});

t.test("a cluster without a CA is verified by the system's roots", async (t) => {
  const kubeconfig = kubeconfigOf(admin, { 'certificate-authority': undefined });
  t.strictSame(await codesOf(kubeconfig), [1, 2]);
  t.strictSame(await codesOf(kubeconfig, { SSL_CERT_FILE: file('root.crt') }), [0, 0]);
  t.strictSame(await codesOf(kubeconfig, { SSL_CERT_DIR: folderWith(t, { ca: serving.root }) }), [0, 0]);
});

t.test('proxy-url, with a login', async (t) => {
  const login = ['me', 'p@ss'];
  const tls = serving.leaf;
  for (const proxy of [
    await httpProxy(t, { login }),
    await httpProxy(t, { login, tls }),
    await socksProxy(t, login),
  ]) {
    const cluster = {
      server: `https://api.invalid:${port}`,
      'proxy-url': proxy.url.replace('//', '//me:p%40ss@'),
    };
    await bothAre(t, 'admin', kubeconfigOf(admin, cluster));
    t.strictSame([...new Set(proxy.asked)], [`api.invalid:${port}`], proxy.url);
  }
});

t.test('HTTPS_PROXY and NO_PROXY', async (t) => {
  // This address leads to loopback, and is not exempt as loopback is.
  const server = `https://0.0.0.0:${port}`;
  const [proxy, own] = [await httpProxy(t), await httpProxy(t)];
  const cases = [
    ['the variable counts', { server }, {}, true],
    ['but not within NO_PROXY', { server }, { no_proxy: 'other.invalid,0.0.0.0/8' }, false],
    ['nor for loopback', {}, {}, false],
    ['nor beside proxy-url', { server, 'proxy-url': own.url }, {}, false],
  ];
  for (const [name, cluster, env, proxied] of cases) {
    for (const command of [LIST, AUDIT]) {
      const { code } = await runWith(command, kubeconfigOf(admin, cluster), {
        HTTPS_PROXY: proxy.url,
        ...env,
      });
      t.strictSame([code, proxy.asked.splice(0).length > 0], [0, proxied], name);
    }
  }
});

t.test('impersonation', async (t) => {
  const extra = { 'example.com/scope (50%)': ['read', 'größe'] };
  const kubeconfig = kubeconfigOf({
    ...admin,
    as: 'zoë',
    'as-uid': '7',
    'as-groups': ['x', 'y'],
    'as-user-extra': extra,
  });
  const groups = ['x', 'y', 'system:authenticated'];
  t.strictSame(await bothAre(t, 'zoë', kubeconfig), { username: 'zoë', uid: '7', groups, extra });
  for (const [options, ...flags] of [
    [{ as: 'bob' }, '--as=bob'],
    [{ asGroup: ['z'], asUid: '8' }, '--as-group=z', '--as-uid=8'],
  ]) {
    t.strictSame(await (await clientOf(t, kubeconfig, options))(), await kubectlUser(kubeconfig, ...flags));
  }
  t.strictSame(await codesOf(bed.kubeconfig, {}, ['--as=bob']), [1, 2]);
  t.strictSame(await codesOf(bed.kubeconfig, {}, ['--as=bob', '--as-group=a,b', '--as-group=c']), [0, 0]);
});

function pluginUser(statuses, exec = {}) {
  const log = file(`runs-${++configs}`);
  const args = statuses.map((status) => JSON.stringify(status));
  const usual = {
    apiVersion: V1,
    command: './plugin',
    args,
    env: [{ name: 'LOG', value: log }],
    interactiveMode: 'IfAvailable',
  };
  /** What the plugin was told, in each run since the last call. */
  const runs = () => {
    const lines = existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : [];
    rmSync(log, { force: true });
    return lines.map((line) => JSON.parse(line));
  };
  return { user: { exec: { ...usual, ...exec } }, runs };
}

t.test('an exec plugin runs once, is told of the cluster, and speaks to the user', async (t) => {
  const { user, runs } = pluginUser([admin], { provideClusterInfo: true });
  const extensions = [{ name: 'client.authentication.k8s.io/exec', extension: { audience: ['a'] } }];
  const kubeconfig = kubeconfigOf(user, {
    extensions,
    'proxy-url': (await httpProxy(t)).url,
    'disable-compression': true,
  });
  t.hasStrict(await runWith(LIST, kubeconfig), { code: 0, stderr: 'Enter the code:\n' });
  const byKubectl = runs();
  t.hasStrict(await runWith(AUDIT, kubeconfig), { code: 0, stderr: 'Enter the code:\n' });
  t.strictSame(runs(), byKubectl);
  t.strictSame(byKubectl[0].spec.cluster.config, { audience: ['a'] });
});

t.test('an exec plugin has the terminal, as its interactiveMode says', async (t) => {
  for (const [interactiveMode, interactive] of Object.entries({
    Always: true,
    IfAvailable: true,
    Never: false,
  })) {
    const { user, runs } = pluginUser([admin], { interactiveMode });
    for (const command of [LIST, AUDIT]) {
      const onTerminal = ['script', '-qec', command.map((word) => `'${word}'`).join(' '), '/dev/null'];
      const { code, stdout } = await runWith(onTerminal, kubeconfigOf(user), {}, '1234\n');
      t.strictSame(
        [code, stdout.includes('Enter the code:'), runs().map(({ spec }) => spec)],
        [0, true, [{ interactive }]],
        interactiveMode,
      );
    }
  }
});

t.test('an exec plugin that cannot run is explained', async (t) => {
  const cases = [
    [{ interactiveMode: 'Always' }, /standard input is not a terminal/],
    [
      { command: 'no-such-plugin', installHint: 'Ask the platform team.' },
      /no-such-plugin[^]*\nAsk the platform team\./,
    ],
    [{ command: 'false' }, /false failed with exit code 1/],
  ];
  for (const [exec, message] of cases) {
    const kubeconfig = kubeconfigOf(pluginUser([admin], exec).user);
    t.match(await runWith(LIST, kubeconfig), { code: 1, stderr: message });
    t.match(await runWith(AUDIT, kubeconfig), { code: 2, stderr: message });
  }
});

t.test('an exec plugin may give a certificate, and is not run for a user who has a token', async (t) => {
  const { user, runs } = pluginUser([
    { clientCertificateData: carol.leaf.cert, clientKeyData: carol.leaf.key },
  ]);
  await bothAre(t, 'admin', kubeconfigOf({ ...user, ...admin }));
  t.strictSame(runs(), []);
  await bothAre(t, 'carol', kubeconfigOf(user));
});

t.test(
  'an exec plugin runs again after a 401, once for all requests, and when its answer has expired',
  async (t) => {
    const lapsed = {
      clientCertificateData: carol.leaf.cert,
      clientKeyData: carol.leaf.key,
      expirationTimestamp: '2020-01-01T00:00:00Z',
    };
    const refused = pluginUser([{ token: 'revoked' }, admin]);
    const kubeconfig = kubeconfigOf(refused.user);
    await runWith(LIST, kubeconfig);
    t.equal(refused.runs().length, 2, 'kubectl');
    const whoami = await clientOf(t, kubeconfig);
    const users = await Promise.all([whoami(), whoami(), whoami()]);
    t.strictSame(
      [users.map(({ username }) => username), refused.runs().length],
      [['admin', 'admin', 'admin'], 2],
    );

    const expiring = pluginUser([lapsed, { ...admin, expirationTimestamp: '2099-01-01T00:00:00Z' }]);
    const again = await clientOf(t, kubeconfigOf(expiring.user));
    const names = [(await again()).username, (await again()).username, (await again()).username];
    t.strictSame([names, expiring.runs().length], [['carol', 'admin', 'admin'], 2]);
  },
);

function oidcUser(config = {}) {
  const usual = {
    'idp-issuer-url': issuer.url,
    'idp-certificate-authority': file('intermediate.crt'),
    'client-id': CLIENT.id,
    'client-secret': CLIENT.secret,
    'id-token': issuer.idToken(-60),
    'refresh-token': issuer.refreshToken(),
  };
  return { 'auth-provider': { name: 'oidc', config: { ...usual, ...config } } };
}

const withoutTokens = (path) => readFileSync(path, 'utf8').replace(/(id|refresh)-token: .*/g, '');
const expire = (path) =>
  writeFileSync(path, readFileSync(path, 'utf8').replace(/id-token: .*/, `id-token: ${issuer.idToken(-60)}`));

t.test('OIDC: each of the two renews the tokens where the other finds them', async (t) => {
  const valid = kubeconfigOf(oidcUser({ 'id-token': issuer.idToken(3600) }));
  await eventually("the API server to know the issuer's keys", () => kubectlUser(valid));
  await bothAre(t, 'olga', valid);
  t.equal(issuer.refreshes, 0, 'a valid token is used as it is');
  for (const secretIn of ['header', 'form']) {
    Object.assign(issuer, { secretIn, refreshes: 0 });
    const kubeconfig = kubeconfigOf(oidcUser());
    const before = withoutTokens(kubeconfig);
    const list = [file('empty'), kubeconfig].join(delimiter);
    t.hasStrict(await runWith(AUDIT, list), { code: 0, stderr: '' }, secretIn);
    t.strictSame(
      [withoutTokens(kubeconfig), statSync(kubeconfig).mode & 0o777],
      [before, 0o600],
      'nothing else changes',
    );
    t.strictSame([(await runWith(LIST, list)).code, issuer.refreshes], [0, 1]);
    for (const command of [LIST, AUDIT]) {
      expire(kubeconfig);
      t.equal((await runWith(command, list)).code, 0);
    }
    t.equal(issuer.refreshes, 3);
  }
});

t.test('OIDC: a client that is running takes up what kubectl has renewed', async (t) => {
  const kubeconfig = kubeconfigOf(oidcUser());
  const whoami = await clientOf(t, kubeconfig);
  issuer.refreshes = 0;
  t.strictSame(await kubectlUser(kubeconfig), await whoami());
  t.equal(issuer.refreshes, 1);
});

t.test('OIDC: a kubeconfig that is locked is left alone, with a warning', async (t) => {
  const kubeconfig = kubeconfigOf(oidcUser());
  const before = readFileSync(kubeconfig, 'utf8');
  writeFileSync(`${kubeconfig}.lock`, '');
  t.match(await runWith(AUDIT, kubeconfig), {
    code: 0,
    stderr: /new tokens of "u" cannot be written .*\.lock/,
  });
  t.strictSame([readFileSync(kubeconfig, 'utf8'), existsSync(`${kubeconfig}.lock`)], [before, true]);
});

t.test('a login that has expired is an error, and never a clean audit', async (t) => {
  const cases = [
    [
      { token: issuer.idToken(-60) },
      /Unauthorized: .* does not accept your credentials, which may have expired/,
    ],
    [
      oidcUser({ 'refresh-token': 'old-s3cret' }),
      /refused the refresh-token \(HTTP 400, invalid_grant, … is spent\); log in again/,
    ],
    [oidcUser({ 'refresh-token': undefined }), /no valid id-token, and no refresh-token/],
  ];
  for (const [user, message] of cases) {
    const kubeconfig = kubeconfigOf(user);
    t.equal((await runWith(LIST, kubeconfig)).code, 1);
    const { code, stdout, stderr } = await runWith(AUDIT, kubeconfig);
    t.strictSame([code, stdout], [2, '']);
    t.match(stderr, message);
  }
});
