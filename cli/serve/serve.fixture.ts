// Runs the built `gatehouse serve` on free loopback ports.
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { RequestOptions } from 'node:https';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { KubeObject } from '../../engine/objects.js';
import { admissionReview, creation } from '../../engine/policies.fixture.js';
import { post, type Answer } from '../../webhook/client.fixture.js';
import { packagePath } from '../package-path.js';

const PATIENCE_MS = 60_000;
const COMMAND = [
  packagePath('bin/gatehouse.js'),
  'serve',
  '--port=0',
  '--health-addr=:0',
  '--metrics-addr=:0',
];
/** Even where the tests themselves run in a Pod. */
const OUTSIDE_A_POD = { ...process.env, KUBERNETES_SERVICE_HOST: '' };

type Listening = { webhook: string; health: string; metrics: string; certDir: string };

/** Repeats the check until it gives something truthy. */
export async function until<T>(check: () => T | Promise<T>): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await setTimeout(30)) {
    const value = await check();
    if (value) return value;
  }
  throw new Error(`waited in vain for ${check.toString()}`);
}

/** For arguments that keep it from starting. */
export function failToServe(...args: string[]): { status: number | null; stderr: string } {
  return spawnSync(process.execPath, [...COMMAND, ...args], {
    env: OUTSIDE_A_POD,
    encoding: 'utf8',
    timeout: PATIENCE_MS,
  });
}

export class Served {
  stdout = '';
  stderr = '';
  urls: Listening = { webhook: '', health: '', metrics: '', certDir: '' };
  private readonly child: ChildProcess;
  private readonly closed: Promise<unknown[]>;

  private constructor(args: readonly string[]) {
    this.child = spawn(process.execPath, [...COMMAND, ...args], { env: OUTSIDE_A_POD });
    this.closed = once(this.child, 'close');
    for (const stream of ['stdout', 'stderr'] as const) {
      this.child[stream]?.setEncoding('utf8').on('data', (text: string) => (this[stream] += text));
    }
  }

  /** Resolves once it is ready. It is stopped when the test ends. */
  static async start(t: { teardown(step: () => unknown): void }, ...args: string[]): Promise<Served> {
    const served = new Served(args);
    t.teardown(() => served.stop('SIGINT'));
    await until(() => {
      if (served.child.exitCode !== null) throw new Error(served.stderr);
      return served.logged('ready').length;
    });
    served.urls = served.logged('listening')[0] as Listening;
    return served;
  }

  /** The log's entries with this `msg`. Throws if a line is not JSON. */
  logged(msg: string): Record<string, unknown>[] {
    const lines = this.stderr.split('\n').slice(0, -1);
    return lines
      .map((line) => JSON.parse(line) as Record<string, unknown>)
      .filter((entry) => entry.msg === msg);
  }

  post(path: string, body: unknown, options: RequestOptions = {}): Promise<Answer> {
    const ca = options.ca ?? readFileSync(join(this.urls.certDir, 'tls.crt'));
    return post(this.urls.webhook + path, body, { ...options, ca });
  }

  /** The message that denies a new object, or undefined if it is allowed. */
  async denialOf(object: KubeObject, options?: RequestOptions): Promise<string | undefined> {
    const { response, text } = await this.post('/v1/admit', admissionReview(creation(object)), options);
    if (!response) throw new Error(text);
    return response.allowed ? undefined : (response.status?.message ?? '');
  }

  async get(path: '/healthz' | '/readyz' | '/metrics'): Promise<{ status: number; text: string }> {
    const response = await fetch((path === '/metrics' ? this.urls.metrics : this.urls.health) + path);
    return { status: response.status, text: await response.text() };
  }

  /** Gives the exit code. */
  async stop(signal: NodeJS.Signals): Promise<unknown> {
    this.child.kill(signal);
    return (await this.closed)[0];
  }
}
