import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { KubeClient } from '../../../controllers/kube/client.js';
import { ApiError } from '../../../controllers/kube/api-error.js';
import { type Condition, findCondition } from '../../../controllers/kube/conditions.js';
import { constraintResource, TEMPLATES } from '../../../engine/families/gatekeeper/kinds.js';
import type { ApiResource, StoredObject } from '../../../controllers/kube/resources.js';
import { parseJson, stringifyJson } from '../../../dsl/runtime/exact-json.js';
import { getPath, jsonEqual, type JsonObject } from '../../../dsl/runtime/json.js';
import { describeObject, type KubeObject, nameOf } from '../../../engine/objects.js';
import { ControlPlane, type ControlPlaneOptions } from './control-plane.js';
import { eventually } from './eventually.js';
import { type Outcome, run, type RunOptions, succeeded } from './processes.js';
import { programPath, projectPath } from './programs.js';

const LOG_TAIL = 6000;

/** YAML text, an object, or several objects. */
export type Manifests = string | JsonObject | readonly JsonObject[];

/** The part of a tap test that the test bed needs. */
export interface TestScope {
  teardown(task: () => Promise<void>): void;
  passing(): boolean;
}

/** A control plane of its own for one test file, and the tools that a user would point at it. */
export class TestBed {
  readonly #cleanups: (() => unknown)[] = [];

  private constructor(readonly controlPlane: ControlPlane) {}

  /** With a test, it stops when the test ends, and prints Gatehouse's logs if that failed. Otherwise call `stop`. */
  static async start(test?: TestScope, options: ControlPlaneOptions = {}): Promise<TestBed> {
    const bed = new TestBed(
      await ControlPlane.create(mkdtempSync(join(tmpdir(), 'gatehouse-bed-')), options),
    );
    test?.teardown(async () => {
      if (!test.passing()) bed.#printLogs();
      await bed.stop();
    });
    await bed.controlPlane.start();
    return bed;
  }

  /** For a test's own files too; removed at the end. */
  get directory(): string {
    return this.controlPlane.directory;
  }

  get kubeconfig(): string {
    return this.controlPlane.kubeconfig;
  }

  /** An administrator's. Much quicker than kubectl, for setting up and for polling. */
  get client(): KubeClient {
    return this.controlPlane.client;
  }

  tryKubectl(args: readonly string[], options?: RunOptions): Promise<Outcome> {
    const common = [`--kubeconfig=${this.kubeconfig}`, `--cache-dir=${join(this.directory, 'kubectl')}`];
    return run([programPath('kubectl'), ...common, ...args], options);
  }

  async kubectl(...args: string[]): Promise<string> {
    return succeeded(`kubectl ${args.join(' ')}`, await this.tryKubectl(args));
  }

  /** `kubectl apply`. A denial, like a warning, is in `stderr`. */
  tryApply(manifests: Manifests, ...flags: string[]): Promise<Outcome> {
    const documents =
      typeof manifests === 'string' ? [manifests] : [manifests].flat().map((object) => stringifyJson(object));
    return this.tryKubectl(['apply', '-f', '-', ...flags], { input: `---\n${documents.join('\n---\n')}` });
  }

  /** A Namespace among objects is applied first and waited for, since it takes no Pod until it has its account. */
  async apply(manifests: Manifests, ...flags: string[]): Promise<string> {
    const namespaces = [manifests]
      .flat()
      .filter((each) => getPath(each, 'kind') === 'Namespace') as KubeObject[];
    if (namespaces.length > 0 && flags.length === 0) {
      succeeded('kubectl apply', await this.tryApply(namespaces));
      for (const each of namespaces) await this.controlPlane.untilTakesPods(nameOf(each));
    }
    return succeeded('kubectl apply', await this.tryApply(manifests, ...flags));
  }

  /** `kubectl get … -o json`. */
  async get<T = StoredObject>(...args: string[]): Promise<T> {
    return parseJson(await this.kubectl('get', ...args, '-o', 'json')) as T;
  }

  /** Creates an object as a dry run. Gives `admitted`, or the API server's reason for refusing it. */
  async verdict(resource: ApiResource, object: KubeObject): Promise<string> {
    try {
      await this.client.create(resource, object, { dryRun: true });
      return 'admitted';
    } catch (error) {
      if (error instanceof ApiError) return error.message;
      throw error;
    }
  }

  /** Waits until `verdict` gives that. */
  untilVerdict(resource: ApiResource, object: KubeObject, expected: RegExp): Promise<string> {
    return eventually(`the verdict ${expected} on ${describeObject(object)}`, async () => {
      const verdict = await this.verdict(resource, object);
      if (!expected.test(verdict)) throw new Error(verdict);
      return verdict;
    });
  }

  /** Applies as Gatehouse's own user, whom it does not check: the way to store a policy that it would refuse. */
  applyUnchecked(manifests: Manifests): Promise<string> {
    return this.apply(
      manifests,
      '--as=system:serviceaccount:gatehouse-system:gatehouse-admin',
      '--as-group=system:masters',
    );
  }

  /** Applies templates and constraints in the order given, and waits until each is in force. */
  async enforce(...policies: KubeObject[]): Promise<void> {
    for (const policy of policies) {
      const resource = policy.kind === TEMPLATES.kind ? TEMPLATES : constraintResource(policy.kind);
      await this.client.apply(
        resource,
        { ...policy, apiVersion: `${resource.group}/${resource.version}` },
        { fieldManager: 'test' },
      );
      await this.ready(resource, nameOf(policy));
    }
  }

  /** Waits for a cluster-scoped policy's `Ready` condition at its current generation. */
  ready(resource: ApiResource, name: string): Promise<StoredObject> {
    return this.condition(resource, name, { type: 'Ready', status: 'True' });
  }

  /** Waits for a condition with these fields, at the object's current generation. Gives the object. */
  condition(
    resource: ApiResource,
    name: string,
    wanted: Pick<Condition, 'type'> & Partial<Condition>,
  ): Promise<StoredObject> {
    return eventually(`${resource.kind} ${name} to have ${JSON.stringify(wanted)}`, async () => {
      const object = await this.client.get(resource, { name });
      const found = findCondition(object, wanted.type);
      if (jsonEqual(found, { ...found, ...wanted, observedGeneration: object.metadata.generation }))
        return object;
      throw new Error(`its status is ${stringifyJson(getPath(object, 'status') ?? null)}`);
    });
  }

  async helm(...args: string[]): Promise<string> {
    const home = join(this.directory, 'helm');
    const env = {
      KUBECONFIG: this.kubeconfig,
      KUBECACHEDIR: home,
      HELM_CACHE_HOME: home,
      HELM_CONFIG_HOME: home,
      HELM_DATA_HOME: home,
    };
    return succeeded(`helm ${args.join(' ')}`, await run([programPath('helm'), ...args], { env }));
  }

  /** Runs a `gatehouse` command to its end, with the administrator's `KUBECONFIG`. */
  gatehouse(args: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const env = { KUBECONFIG: this.kubeconfig, ...options.env };
    return run([process.execPath, projectPath('bin/gatehouse.js'), ...args], { ...options, env });
  }

  /** Clean-ups run in reverse order, before the control plane stops. */
  onStop(cleanup: () => unknown): void {
    this.#cleanups.unshift(cleanup);
  }

  async stop(): Promise<void> {
    try {
      for (const cleanup of this.#cleanups.splice(0)) await cleanup();
    } finally {
      await this.controlPlane.stop();
      if (process.env.KEEP_TEST_BED) console.error(`The test bed's files and logs are in ${this.directory}`);
      else rmSync(this.directory, { recursive: true, force: true });
    }
  }

  #printLogs(): void {
    for (const file of readdirSync(this.directory).filter((name) => /^gatehouse.*\.log$/.test(name))) {
      console.error(`--- ${file}\n${readFileSync(join(this.directory, file), 'utf8').slice(-LOG_TAIL)}`);
    }
  }
}
