// The Pods of the benchmark. Each depends on its number alone, so every run and every side sees the same ones.
import { createHash } from 'node:crypto';
import type { JsonObject } from '../../../dsl/runtime/json.js';
import type { KubeObject } from '../../../engine/objects.js';
import { admissionReview, creation, namespace } from '../../../engine/policies.fixture.js';

const TEAMS = ['shop', 'search', 'billing', 'mail', 'maps', 'video', 'chat', 'auth', 'ads', 'docs'];
const CONTAINERS = ['app', 'proxy', 'metrics'];

/** Each breaks at least one constraint, and leaves a Pod that an API server accepts. */
const FAULTS: readonly ((container: JsonObject, spec: JsonObject) => unknown)[] = [
  (container) => (container.image = 'openpolicyagent/app:latest'),
  (container) => (container.image = `k8s.gcr.io/app@sha256:${'0'.repeat(64)}`),
  (container) => (container.securityContext = { privileged: true }),
  (container) => (container.resources = resources(900, 2048)),
  (container) => delete container.resources,
  (container) => delete container.livenessProbe,
  (container) => Object.assign(container, { stdin: true, tty: true }),
  (_, spec) => (spec.hostPID = true),
  (_, spec) => (spec.automountServiceAccountToken = true),
  (_, spec) => (spec.volumes as JsonObject[]).push({ name: 'host', hostPath: { path: '/var/lib' } }),
];

/** Draws from a hash of the seed. */
class Dice {
  private readonly bytes: Buffer;
  private used = 0;

  constructor(seed: string) {
    this.bytes = createHash('shake256', { outputLength: 128 }).update(seed).digest();
  }

  between(low: number, high: number): number {
    return low + (this.bytes.readUInt16LE((this.used += 2) - 2) % (high - low + 1));
  }

  hex(digits: number): string {
    return this.bytes.toString('hex', this.used, (this.used += digits / 2));
  }
}

function resources(millicores: number, mebibytes: number): JsonObject {
  return {
    limits: { cpu: `${millicores}m`, memory: `${mebibytes}Mi`, 'ephemeral-storage': '200Mi' },
    requests: { cpu: `${millicores - 20}m`, memory: `${mebibytes - 32}Mi` },
  };
}

function probe(path: string, port: number, dice: Dice): JsonObject {
  return {
    httpGet: { path, port, scheme: 'HTTP' },
    initialDelaySeconds: dice.between(1, 30),
    timeoutSeconds: 1,
    periodSeconds: 10,
    successThreshold: 1,
    failureThreshold: 3,
  };
}

function container(pod: number, position: number, team: string): JsonObject {
  const dice = new Dice(`container ${pod} ${position}`);
  const name = CONTAINERS[position] ?? `worker-${position}`;
  const port = 8000 + position;
  const version = `${dice.between(1, 9)}.${dice.between(0, 40)}.${dice.between(0, 9)}`;
  return {
    name,
    image: `openpolicyagent/${team}-${name}:${version}@sha256:${dice.hex(64)}`,
    args: [`--listen=:${port}`, `--workers=${dice.between(1, 16)}`, '--config=/etc/app/config.yaml'],
    ports: [{ name: `http-${position}`, containerPort: port, protocol: 'TCP' }],
    env: [
      { name: 'BUILD_ID', value: `b${dice.hex(16)}` },
      { name: 'UPSTREAM', value: `http://${team}-${dice.between(1, 99)}.${team}.svc:8080` },
      { name: 'POD_NAME', valueFrom: { fieldRef: { apiVersion: 'v1', fieldPath: 'metadata.name' } } },
      { name: 'API_KEY', valueFrom: { secretKeyRef: { name: `${team}-keys`, key: name } } },
    ],
    resources: resources(dice.between(60, 200), dice.between(96, 1000)),
    volumeMounts: [
      { name: 'config', readOnly: true, mountPath: '/etc/app' },
      { name: 'scratch', mountPath: '/tmp' },
    ],
    livenessProbe: probe('/healthz', port, dice),
    readinessProbe: probe('/readyz', port, dice),
    terminationMessagePath: '/dev/termination-log',
    terminationMessagePolicy: 'File',
    imagePullPolicy: 'IfNotPresent',
    securityContext: {
      capabilities: { drop: ['ALL'] },
      privileged: false,
      runAsUser: dice.between(1000, 60_000),
      runAsNonRoot: true,
      readOnlyRootFilesystem: true,
      allowPrivilegeEscalation: false,
    },
  };
}

function podSpec(team: string, containers: JsonObject[], dice: Dice): JsonObject {
  const tolerate = (key: string): JsonObject => ({
    key: `node.kubernetes.io/${key}`,
    operator: 'Exists',
    effect: 'NoExecute',
    tolerationSeconds: 300,
  });
  return {
    volumes: [
      { name: 'config', configMap: { name: `${team}-config-${dice.hex(8)}`, defaultMode: 420 } },
      { name: 'scratch', emptyDir: {} },
    ],
    containers,
    restartPolicy: 'Always',
    terminationGracePeriodSeconds: 30,
    dnsPolicy: 'ClusterFirst',
    nodeSelector: { 'kubernetes.io/os': 'linux' },
    serviceAccountName: team,
    automountServiceAccountToken: false,
    securityContext: {
      runAsNonRoot: true,
      fsGroup: dice.between(1, 1000),
      seccompProfile: { type: 'RuntimeDefault' },
    },
    schedulerName: 'default-scheduler',
    tolerations: [tolerate('not-ready'), tolerate('unreachable')],
    enableServiceLinks: true,
  };
}

export function isFaulty(number: number): boolean {
  return number % 10 === 9;
}

/** Has one to three containers, unless told how many. */
export function seededPod(number: number, containerCount?: number): KubeObject {
  const dice = new Dice(`pod ${number}`);
  const team = TEAMS[dice.between(0, TEAMS.length - 1)] as string;
  const length = containerCount ?? dice.between(1, 3);
  const containers = Array.from({ length }, (_, position) => container(number, position, team));
  const spec = podSpec(team, containers, dice);
  if (isFaulty(number)) FAULTS[Math.floor(number / 10) % FAULTS.length]?.(containers[0] ?? {}, spec);
  const labels = {
    'app.kubernetes.io/name': team,
    'app.kubernetes.io/instance': `${team}-${dice.between(1, 99)}`,
    'app.kubernetes.io/managed-by': 'helm',
    'pod-template-hash': `h${dice.hex(10)}`,
  };
  const annotations = {
    'checksum/config': `sha256-${dice.hex(64)}`,
    'prometheus.io/scrape': 'true',
    'prometheus.io/port': '8000',
    'example.com/runbook': `https://runbooks.example.com/${team}/${dice.hex(12)}`,
  };
  const metadata = { name: `${team}-${number}`, namespace: team, labels, annotations };
  return { apiVersion: 'v1', kind: 'Pod', metadata, spec };
}

export function seededPods(length: number, containerCount?: number): KubeObject[] {
  return Array.from({ length }, (_, number) => seededPod(number, containerCount));
}

/** The Pods' namespaces, with the label that the library asks of one. */
export const POD_NAMESPACES = TEAMS.map((team) => namespace(team, { owner: `${team}.agilebank.demo` }));

/** What an API server sends when the Pod is created. */
export function reviewBody(pod: KubeObject): string {
  const resource = { group: '', version: 'v1', resource: 'pods' };
  const request = creation(pod, {
    uid: `uid-${pod.metadata?.name}`,
    resource,
    requestKind: { group: '', version: 'v1', kind: 'Pod' },
    requestResource: resource,
    userInfo: { username: 'deployer', groups: ['developers', 'system:authenticated'] },
    dryRun: false,
    options: { kind: 'CreateOptions', apiVersion: 'meta.k8s.io/v1' },
  });
  return JSON.stringify(admissionReview(request));
}
