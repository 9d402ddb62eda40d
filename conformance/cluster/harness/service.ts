import { randomInt } from 'node:crypto';
import { sleep } from '../../../controllers/kube/timing.js';
import { SERVICE_NETWORK } from './control-plane.js';
import type { Replica } from './replica.js';
import { TcpProxy } from './tcp-proxy.js';

const PORT = 443;
const PROBE_INTERVAL_MS = 100;

/** Plays kubelet's readiness probe and kube-proxy for one Service: new connections go to ready replicas only. */
export class ServiceProxy {
  readonly #ready = new Set<Replica>();
  readonly #proxy = new TcpProxy(() =>
    [...this.#ready].filter(({ daemon }) => daemon.isRunning).map(({ ports }) => ports.webhook),
  );
  readonly #lifetime = new AbortController();

  /** Takes an address that no other test bed on this machine has. */
  static async listen(): Promise<ServiceProxy> {
    const service = new ServiceProxy();
    for (let attempt = 1; ; attempt++) {
      try {
        await service.#proxy.listen(`${SERVICE_NETWORK}.${randomInt(2, 255)}`, PORT);
        return service;
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === 'EACCES')
          throw new Error(`the test bed must listen on port ${PORT}: see docs/testing.md`, { cause: error });
        if (code !== 'EADDRINUSE' || attempt === 100) throw error;
      }
    }
  }

  get clusterIP(): string {
    return this.#proxy.address.address;
  }

  routesTo(replica: Replica): boolean {
    return this.#ready.has(replica);
  }

  add(replica: Replica): void {
    void this.#probe(replica);
  }

  async close(): Promise<void> {
    this.#lifetime.abort();
    await this.#proxy.close();
  }

  async #probe(replica: Replica): Promise<void> {
    const { signal } = this.#lifetime;
    while (!signal.aborted) {
      const answer = replica.daemon.isRunning ? await replica.readyz().catch(() => undefined) : undefined;
      if (answer?.status === 200) this.#ready.add(replica);
      else this.#ready.delete(replica);
      await sleep(PROBE_INTERVAL_MS, signal);
    }
  }
}
