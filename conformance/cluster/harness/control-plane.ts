import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JsonObject } from '../../../dsl/runtime/json.js';
import { KubeClient } from '../../../controllers/kube/client.js';
import { namespacedResource, NAMESPACES } from '../../../controllers/kube/resources.js';
import { eventually } from './eventually.js';
import { Daemon, freePort } from './processes.js';
import { programPath } from './programs.js';

/** Loopback addresses, so that the API server's call to a Service reaches whatever listens there. */
export const SERVICE_NETWORK = '127.0.100';

/** Who has a token, with their groups. Each part of Kubernetes signs in as it does in a real cluster. */
const USERS = {
  admin: 'system:masters',
  'system:kube-controller-manager': '',
  'system:kube-scheduler': '',
  'system:kube-proxy': '',
  'system:node:node': 'system:nodes',
};
/** Memory is plentiful and processor time is not. */
const LESS_COLLECTING = { GOGC: '300' };
const SERVICE_ACCOUNTS = namespacedResource('', 'v1', 'ServiceAccount', 'serviceaccounts');

export interface ControlPlaneOptions {
  /**
   * False leaves out the controllers, for a test that must be the only writer. The admission plugin ServiceAccount
   * goes with them, since it refuses every Pod until a controller has made its account.
   */
  readonly controllerManager?: boolean;
  readonly apiServerArgs?: readonly string[];
  /** The address of the API server, 127.0.0.1 by default. */
  readonly address?: string;
  /** A folder with another version of kube-apiserver and kube-controller-manager. */
  readonly programs?: string;
}

type Ports = { readonly api: number; readonly etcd: number; readonly peer: number };
type Site = { readonly directory: string; readonly address: string; readonly ports: Ports };

/**
 * A real etcd, kube-apiserver and kube-controller-manager on free ports, with the default admission plugins and
 * controllers. There is no kubelet: Pods stay Pending.
 */
export class ControlPlane {
  readonly etcd: Daemon;
  apiServer: Daemon;
  readonly controllerManager?: Daemon;
  readonly directory: string;
  readonly ports: Ports;
  /** A cluster administrator's. */
  readonly kubeconfig: string;

  private constructor(
    private readonly site: Site,
    options: ControlPlaneOptions,
    readonly client: KubeClient,
  ) {
    const { directory, ports } = site;
    const daemon = (name: 'kube-apiserver' | 'kube-controller-manager', args: readonly string[]): Daemon => {
      const program = options.programs ? join(options.programs, name) : programPath(name);
      return new Daemon([program, ...args], join(directory, `${name}.log`), LESS_COLLECTING);
    };
    this.directory = directory;
    this.ports = ports;
    this.kubeconfig = this.kubeconfigOf('admin');
    this.etcd = new Daemon([programPath('etcd'), ...etcdArgs(directory, ports)], join(directory, 'etcd.log'));
    const hasControllers = options.controllerManager !== false;
    this.apiServer = daemon('kube-apiserver', [
      ...apiServerArgs(site),
      ...(hasControllers ? [] : ['--disable-admission-plugins=ServiceAccount']),
      ...(options.apiServerArgs ?? []),
    ]);
    if (!hasControllers) return;
    this.controllerManager = daemon('kube-controller-manager', [
      `--kubeconfig=${this.kubeconfigOf('system:kube-controller-manager')}`,
      '--use-service-account-credentials',
      `--service-account-private-key-file=${join(directory, 'service-accounts.key')}`,
      `--root-ca-file=${join(directory, 'apiserver.crt')}`,
      '--kube-api-qps=200',
      '--kube-api-burst=300',
      '--secure-port=0',
      '--leader-elect=false',
    ]);
  }

  /** Prepares its files; `start` runs it. */
  static async create(directory: string, options: ControlPlaneOptions = {}): Promise<ControlPlane> {
    const ports = { api: await freePort(), etcd: await freePort(), peer: await freePort() };
    const site = { directory, address: options.address ?? '127.0.0.1', ports };
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync(
      join(directory, 'service-accounts.key'),
      privateKey.export({ type: 'sec1', format: 'pem' }),
    );
    for (const [user, group] of Object.entries(USERS)) {
      const token = randomUUID();
      appendFileSync(join(directory, 'tokens.csv'), `${[token, user, user, group].filter(Boolean).join()}\n`);
      writeKubeconfig(site, user, ports.api, { token });
    }
    const client = await KubeClient.connect({ kubeconfig: kubeconfigPath(directory, 'admin') });
    return new ControlPlane(site, options, client);
  }

  async start(): Promise<void> {
    this.etcd.start();
    await this.startApiServer();
    this.controllerManager?.start();
    await this.untilTakesPods('default');
  }

  async untilTakesPods(namespace: string): Promise<void> {
    const { controllerManager } = this;
    if (!controllerManager) return;
    await eventually(`the controllers to make the service account of ${namespace}`, () => {
      controllerManager.assertRunning();
      return this.client.find(SERVICE_ACCOUNTS, { namespace, name: 'default' });
    });
  }

  async startApiServer(): Promise<void> {
    this.apiServer.start();
    await eventually('the API server to be ready', async () => {
      this.etcd.assertRunning();
      this.apiServer.assertRunning();
      return (await this.#isReady()) && (await this.client.find(NAMESPACES, { name: 'default' }));
    });
  }

  /** Kills it, as a crash would, and starts it on the same port and data. */
  async restartApiServer(): Promise<void> {
    await this.apiServer.stop('SIGKILL');
    await this.startApiServer();
  }

  /** Replaces an API server from `programs` by the test bed's own, on the same port and data. */
  async upgradeApiServer(): Promise<void> {
    const { command, logFile } = this.apiServer;
    await this.apiServer.stop('SIGKILL');
    this.apiServer = new Daemon(command.with(0, programPath('kube-apiserver')), logFile, LESS_COLLECTING);
    await this.startApiServer();
  }

  /** Drops all of etcd's history, through its JSON gateway. */
  async compactEtcd(): Promise<void> {
    const call = async (method: string, body: JsonObject): Promise<{ header: { revision: string } }> => {
      const response = await fetch(`http://127.0.0.1:${this.ports.etcd}/v3/kv/${method}`, {
        method: 'POST',
        body: JSON.stringify(body),
      });
      if (!response.ok) throw new Error(`etcd refused ${method}: ${await response.text()}`);
      return (await response.json()) as { header: { revision: string } };
    };
    const { header } = await call('range', { key: btoa('/') });
    await call('compaction', { revision: header.revision, physical: true });
  }

  /** Writes a kubeconfig with the given `user` entry, and gives its path. `port` may be a proxy's. */
  kubeconfigFor(name: string, user: JsonObject, port = this.ports.api): string {
    return writeKubeconfig(this.site, name, port, user);
  }

  kubeconfigOf(user: keyof typeof USERS): string {
    return kubeconfigPath(this.directory, user);
  }

  async stop(): Promise<void> {
    this.client.close();
    for (const daemon of [this.controllerManager, this.apiServer, this.etcd]) await daemon?.stop('SIGKILL');
  }

  async #isReady(): Promise<boolean> {
    return (await this.client.text({ path: '/readyz', timeoutMs: 5000 })) === 'ok';
  }
}

function etcdArgs(directory: string, ports: Ports): string[] {
  return [
    `--data-dir=${join(directory, 'etcd')}`,
    `--listen-peer-urls=http://127.0.0.1:${ports.peer}`,
    `--listen-client-urls=http://127.0.0.1:${ports.etcd}`,
    `--advertise-client-urls=http://127.0.0.1:${ports.etcd}`,
    '--unsafe-no-fsync',
    '--log-level=error',
  ];
}

function apiServerArgs({ directory, address, ports }: Site): string[] {
  const key = join(directory, 'service-accounts.key');
  return [
    `--etcd-servers=http://127.0.0.1:${ports.etcd}`,
    `--bind-address=${address}`,
    `--advertise-address=${address}`,
    `--secure-port=${ports.api}`,
    `--cert-dir=${directory}`,
    `--token-auth-file=${join(directory, 'tokens.csv')}`,
    '--authorization-mode=Node,RBAC',
    `--service-account-key-file=${key}`,
    `--service-account-signing-key-file=${key}`,
    '--service-account-issuer=https://127.0.0.1',
    `--service-cluster-ip-range=${SERVICE_NETWORK}.0/24`,
    '--endpoint-reconciler-type=none',
    '--allow-privileged',
    '--enable-admission-plugins=NodeRestriction,OwnerReferencesPermissionEnforcement',
  ];
}

function kubeconfigPath(directory: string, name: string): string {
  // KUBECONFIG is a list, which a colon would split.
  return join(directory, `${name.replaceAll(':', '-')}.kubeconfig`);
}

function writeKubeconfig({ directory, address }: Site, name: string, port: number, user: JsonObject): string {
  const path = kubeconfigPath(directory, name);
  const cluster = {
    server: `https://${address}:${port}`,
    'certificate-authority': join(directory, 'apiserver.crt'),
  };
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'test', cluster }],
    users: [{ name, user }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: name } }],
    'current-context': 'test',
  };
  writeFileSync(path, JSON.stringify(config), { mode: 0o600 });
  return path;
}
