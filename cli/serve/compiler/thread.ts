import { Worker } from 'node:worker_threads';
import { messageOf } from '../../../base/errors.js';
import { sleep } from '../../../base/timing.js';
import type { Logger } from '../../../controllers/kube/logger.js';
import type { ArtifactCache } from '../../../dsl/artifact-cache.js';
import type { Artifact } from '../../../dsl/codegen/index.js';
import { CompileError } from '../../../dsl/diagnostics.js';
import { stringifyJson } from '../../../dsl/runtime/exact-json.js';
import type { EngineOptions } from '../../../engine/model/options.js';
import type { Precompiler } from '../../../engine/model/precompiler.js';
import type { KubeObject } from '../../../engine/objects.js';
import { packagePath } from '../../package-path.js';
import { type Answer, digestOf, type Task } from './protocol.js';

/** Policies come in bursts. After one, the thread ends, and the parsers and their garbage go with it. */
const IDLE_MS = 2000;
/** Long enough for a policy that the webhook has checked to come back through the watch. */
const KEPT_MS = 3000;
const RESOURCE_LIMITS = {
  maxYoungGenerationSizeMb: 6,
  // The main thread's 984 KiB and the 192 that Node holds back, so that both refuse the same nesting.
  stackSizeMb: (984 + 192) / 1024,
};

/**
 * Compiles policies in a worker thread, one at a time, so that admission goes on meanwhile. It only saves the main
 * thread time: what the worker did not deliver is compiled there, with the same result.
 */
export class CompilerThread implements ArtifactCache, Precompiler {
  #worker: Worker | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #queue = Promise.resolve();
  /** By the digest of the task. */
  readonly #recent = new Map<string, Answer>();
  readonly #outcomes: Answer = new Map();

  constructor(
    private readonly log: Logger,
    private readonly script: string | URL = packagePath('dist', 'compiler-worker.cjs'),
  ) {}

  get isRunning(): boolean {
    return this.#worker !== undefined;
  }

  artifactOf(key: string, compile: () => Artifact): Artifact {
    const outcome = this.#outcomes.get(digestOf(key));
    if (!outcome) return compile();
    if ('code' in outcome) return outcome;
    // The message also counts the problems that the list leaves out.
    throw Object.assign(new CompileError(outcome.diagnostics), { message: outcome.message });
  }

  prepare(resources: readonly KubeObject[], options: EngineOptions, deadline = Infinity): Promise<void> {
    const plain = { ...options, artifacts: undefined };
    return (this.#queue = this.#queue.then(async () => {
      const batch = new Map<string, Answer>();
      try {
        for (const resource of resources)
          if (performance.now() < deadline) await this.#compile({ resource, options: plain }, batch);
      } catch (error) {
        this.log.warn({ error: messageOf(error) }, "the compiler's thread failed; compiling without it");
        void this.release();
      }
      this.#keep(batch);
    }));
  }

  /** Ends the worker once it has done what was asked of it. The next policy starts another. */
  release(): Promise<void> {
    return (this.#queue = this.#queue.then(async () => {
      const worker = this.#worker;
      this.#worker = undefined;
      await worker?.terminate();
    }));
  }

  async #compile(task: Task, batch: Map<string, Answer>): Promise<void> {
    const { apiVersion, kind, metadata, spec } = task.resource;
    const id = digestOf(stringifyJson([apiVersion, kind, metadata?.name, spec, task.options.cel]));
    const recent = this.#recent.get(id);
    const answer = recent ?? (await this.#ask(task));
    batch.set(id, new Map(answer));
    // Requests get a turn between the receiving of a large artifact and its linking.
    if (!recent && [...answer.values()].some((outcome) => 'code' in outcome && outcome.bytecode))
      await sleep(1);
  }

  async #ask(task: Task): Promise<Answer> {
    clearTimeout(this.#idleTimer);
    const worker = (this.#worker ??= this.#start());
    let answer: (message: Answer) => void;
    let fail: (error: unknown) => void;
    const onExit = (code: number): void => fail(new Error(`it exited with the code ${code}`));
    worker.ref();
    return new Promise<Answer>((resolve, reject) => {
      [answer, fail] = [resolve, reject];
      worker.on('message', answer).on('messageerror', fail).on('error', fail).on('exit', onExit);
      worker.postMessage(task);
    }).finally(() => {
      worker.off('message', answer).off('messageerror', fail).off('error', fail).off('exit', onExit).unref();
      this.#idleTimer = setTimeout(() => void this.release(), IDLE_MS).unref();
    });
  }

  #start(): Worker {
    const worker = new Worker(this.script, { resourceLimits: RESOURCE_LIMITS });
    const forget = (): void => {
      if (this.#worker === worker) this.#worker = undefined;
    };
    return worker.on('error', forget).on('exit', forget);
  }

  #keep(batch: ReadonlyMap<string, Answer>): void {
    for (const [id, outcomes] of batch) {
      this.#recent.set(id, outcomes);
      for (const [key, outcome] of outcomes) this.#outcomes.set(key, outcome);
    }
    const expire = (): void => {
      for (const [id, outcomes] of batch) {
        // A later batch that has the same policy keeps it for longer.
        if (this.#recent.get(id) !== outcomes) continue;
        this.#recent.delete(id);
        for (const [key, outcome] of outcomes)
          if (this.#outcomes.get(key) === outcome) this.#outcomes.delete(key);
      }
    };
    setTimeout(expire, KEPT_MS).unref();
  }
}
