import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { JsonObject } from '../../../dsl/runtime/json.js';
import { KubeClient } from '../../../controllers/kube/client.js';
import { NAMESPACES } from '../../../controllers/kube/resources.js';
import { eventually } from './eventually.js';
import { Daemon, freePort } from './processes.js';
import { programPath } from './programs.js';

/** Loopback addresses, so that the API server's call to a Service reaches whatever listens there. */
export const SERVICE_NETWORK = '127.0.100';

const CONTROLLERS =
  'garbagecollector,namespace,serviceaccount,deployment,replicaset,job,cronjob,clusterrole-aggregation';

export interface ControlPlaneOptions {
  /** Whether to run kube-controller-manager: garbage collection, workloads, deletion of namespaces. On by default. */
  readonly controllerManager?: boolean;
  readonly apiServerArgs?: readonly string[];
}

type Ports = { readonly api: number; readonly etcd: number; readonly peer: number };

/** A real etcd, kube-apiserver and kube-controller-manager on free ports. There is no kubelet: Pods stay Pending. */
export class ControlPlane {
  readonly etcd: Daemon;
  readonly apiServer: Daemon;
  readonly controllerManager?: Daemon;
  /** A cluster administrator's. */
  readonly kubeconfig: string;
  readonly client: KubeClient;

  private constructor(
    readonly directory: string,
    readonly ports: Ports,
    options: ControlPlaneOptions,
    client: KubeClient,
  ) {
    const daemon = (
      name: 'etcd' | 'kube-apiserver' | 'kube-controller-manager',
      args: readonly string[],
    ): Daemon => new Daemon([programPath(name), ...args], join(directory, `${name}.log`));
    this.kubeconfig = join(directory, 'admin.kubeconfig');
    this.client = client;
    this.etcd = daemon('etcd', etcdArgs(directory, ports));
    this.apiServer = daemon('kube-apiserver', [
      ...apiServerArgs(directory, ports),
      ...(options.apiServerArgs ?? []),
    ]);
    if (options.controllerManager === false) return;
    this.controllerManager = daemon('kube-controller-manager', [
      `--kubeconfig=${this.kubeconfig}`,
      `--controllers=${CONTROLLERS}`,
      '--secure-port=0',
      '--leader-elect=false',
    ]);
  }

  /** Prepares its files; `start` runs it. */
  static async create(directory: string, options: ControlPlaneOptions = {}): Promise<ControlPlane> {
    const ports = { api: await freePort(), etcd: await freePort(), peer: await freePort() };
    const token = randomUUID();
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync(
      join(directory, 'service-accounts.key'),
      privateKey.export({ type: 'sec1', format: 'pem' }),
    );
    writeFileSync(join(directory, 'tokens.csv'), `${token},admin,admin,system:masters\n`);
    const kubeconfig = writeKubeconfig(directory, 'admin', ports.api, { token });
    return new ControlPlane(directory, ports, options, await KubeClient.connect({ kubeconfig }));
  }

  async start(): Promise<void> {
    this.etcd.start();
    await this.startApiServer();
    this.controllerManager?.start();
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
    return writeKubeconfig(this.directory, name, port, user);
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

function apiServerArgs(directory: string, ports: Ports): string[] {
  const key = join(directory, 'service-accounts.key');
  return [
    `--etcd-servers=http://127.0.0.1:${ports.etcd}`,
    '--bind-address=127.0.0.1',
    '--advertise-address=127.0.0.1',
    `--secure-port=${ports.api}`,
    `--cert-dir=${directory}`,
    `--token-auth-file=${join(directory, 'tokens.csv')}`,
    '--authorization-mode=RBAC',
    `--service-account-key-file=${key}`,
    `--service-account-signing-key-file=${key}`,
    '--service-account-issuer=https://127.0.0.1',
    `--service-cluster-ip-range=${SERVICE_NETWORK}.0/24`,
    '--endpoint-reconciler-type=none',
    '--allow-privileged',
    '--disable-admission-plugins=ServiceAccount',
    '--enable-admission-plugins=OwnerReferencesPermissionEnforcement',
  ];
}

function writeKubeconfig(directory: string, name: string, port: number, user: JsonObject): string {
  const path = join(directory, `${name}.kubeconfig`);
  const cluster = {
    server: `https://127.0.0.1:${port}`,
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
