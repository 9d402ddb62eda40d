// The programs that make Pods run: containerd, the kubelet, kube-proxy and the scheduler.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../cluster/harness/eventually.js';
import { Daemon, run, succeeded } from '../../cluster/harness/processes.js';
import { NODE_PROGRAMS } from '../../cluster/harness/programs.js';
import type { TestBed } from '../../cluster/harness/test-bed.js';
import { BUSYBOX } from './images.js';

/** The node's address. Like the ranges of Pods and Services, it exists only in the test's own network. */
export const NODE_ADDRESS = '10.0.0.1';

/** Where containerd expects a registry over plain HTTP, should a test start one. */
export const LOCAL_REGISTRY = `${NODE_ADDRESS}:5000`;

const POD_RANGE = '10.244.0.0/22';

const POD_NETWORK = {
  cniVersion: '1.0.0',
  name: 'pods',
  plugins: [
    {
      type: 'bridge',
      bridge: 'pods',
      isDefaultGateway: true,
      hairpinMode: true,
      ipam: { type: 'host-local', subnet: POD_RANGE },
    },
  ],
};

/** Without cgroups, so no limit is enforced; and without DNS. */
const KUBELET = {
  apiVersion: 'kubelet.config.k8s.io/v1beta1',
  kind: 'KubeletConfiguration',
  containerRuntimeEndpoint: 'unix:///run/containerd/containerd.sock',
  authentication: { anonymous: { enabled: true }, webhook: { enabled: false } },
  authorization: { mode: 'AlwaysAllow' },
  cgroupsPerQOS: false,
  enforceNodeAllocatable: [],
  failCgroupV1: false,
  failSwapOn: false,
  localStorageCapacityIsolation: false,
  makeIPTablesUtilChains: false,
  oomScoreAdj: 0,
  resolvConf: '',
  volumePluginDir: '/var/lib/kubelet/volume-plugins',
  maxPods: 500,
  registryPullQPS: 0,
  // The machine's disk and memory are not the test's to manage, and no image could be pulled again.
  evictionHard: { 'memory.available': '0%' },
  imageGCHighThresholdPercent: 100,
};

function containerdConfig(folder: string): string {
  return `version = 2
[plugins."io.containerd.internal.v1.opt"]
path = "/var/lib/containerd-opt"
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "${BUSYBOX}"
disable_apparmor = true
disable_cgroup = true
restrict_oom_score_adj = true
cni = { bin_dir = "/usr/lib/cni", conf_dir = "${folder}" }
[plugins."io.containerd.grpc.v1.cri".registry.mirrors."${LOCAL_REGISTRY}"]
endpoint = ["http://${LOCAL_REGISTRY}"]
[plugins."io.containerd.grpc.v1.cri".containerd.runtimes.runc]
runtime_type = "io.containerd.runc.v2"
options = { BinaryName = "${folder}/runtime" }
`;
}

async function nodeImages(...args: string[]): Promise<void> {
  succeeded(`ctr images ${args[0]}`, await run(['ctr', '--namespace=k8s.io', 'images', ...args]));
}

/** Lets Pods run busybox under these names, with no registry behind them. */
export const aliasBusybox = (...names: string[]): Promise<void> => nodeImages('tag', BUSYBOX, ...names);

/** Joins the test bed's cluster as the node `node`, with these image archives. Resolves once it is ready. */
export async function startWorker(bed: TestBed, archives: readonly string[]): Promise<void> {
  const folder = join(bed.directory, 'node');
  const file = (name: string, content: string): string => {
    writeFileSync(join(folder, name), content, { mode: 0o755 });
    return join(folder, name);
  };
  const start = (name: string, program: string, ...args: string[]): Daemon => {
    const daemon = new Daemon([program, ...args], join(bed.directory, `${name}.log`));
    daemon.start();
    bed.onStop(() => daemon.stop('SIGKILL'));
    return daemon;
  };
  const startAs = (
    user: Parameters<TestBed['controlPlane']['kubeconfigOf']>[0],
    name: string,
    ...args: string[]
  ): Daemon =>
    start(name, join(NODE_PROGRAMS, name), `--kubeconfig=${bed.controlPlane.kubeconfigOf(user)}`, ...args);

  mkdirSync(folder);
  file('runtime', '#!/bin/sh\nexec crun --cgroup-manager=disabled "$@"\n');
  file('pods.conflist', JSON.stringify(POD_NETWORK));
  const containerd = start(
    'containerd',
    'containerd',
    `--config=${file('containerd.toml', containerdConfig(folder))}`,
  );
  await eventually('containerd to answer', async () => {
    containerd.assertRunning();
    return succeeded('ctr version', await run(['ctr', 'version']));
  });
  for (const archive of archives) await nodeImages('import', archive);

  const daemons = [
    startAs('system:kube-scheduler', 'kube-scheduler', '--secure-port=0', '--leader-elect=false'),
    startAs(
      'system:node:node',
      'kubelet',
      `--config=${file('kubelet.yaml', JSON.stringify(KUBELET))}`,
      `--node-ip=${NODE_ADDRESS}`,
    ),
    startAs(
      'system:kube-proxy',
      'kube-proxy',
      '--proxy-mode=nftables',
      `--cluster-cidr=${POD_RANGE}`,
      // Zero leaves each of these settings of the machine alone.
      '--oom-score-adj=0',
      '--conntrack-max-per-core=0',
      '--conntrack-tcp-timeout-established=0',
      '--conntrack-tcp-timeout-close-wait=0',
    ),
  ];
  await eventually('the node to be ready', () => {
    for (const daemon of daemons) daemon.assertRunning();
    return bed.kubectl('wait', '--for=create', '--for=condition=Ready', 'node/node', '--timeout=20s');
  });
}
