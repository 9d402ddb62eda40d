import { Counter, Gauge, Histogram, type Registry } from 'prom-client';

const INGESTION_BUCKETS = [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5];
const SYNC_BUCKETS = [0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05];

/** One kind that a replica follows. */
export interface FollowedKind {
  readonly kind: string;
  readonly isWatching: boolean;
}

export interface MetricSources {
  policyKinds(): readonly FollowedKind[];
  inventoryKinds(): readonly (FollowedKind & { readonly objects: number })[];
}

/** Gatekeeper's metrics of ingestion, syncing and watching. */
export class ControllerMetrics {
  readonly #ingestions: Counter<'status'>;
  readonly #ingestionSeconds: Histogram<'status'>;
  readonly #syncSeconds: Histogram;
  readonly #lastSync: Gauge;

  constructor(registry: Registry, sources: MetricSources) {
    const named = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
      name: `gatekeeper_${name}`,
      help,
      registers: [registry],
    });
    const followed = (): FollowedKind[] => [...sources.policyKinds(), ...sources.inventoryKinds()];
    this.#ingestions = new Counter({
      ...named('constraint_template_ingestion_count_total', 'Templates loaded'),
      labelNames: ['status'],
    });
    this.#ingestionSeconds = new Histogram({
      ...named('constraint_template_ingestion_duration_seconds', 'Time to compile a template'),
      labelNames: ['status'],
      buckets: INGESTION_BUCKETS,
    });
    this.#syncSeconds = new Histogram({
      ...named('sync_duration_seconds', 'Time to put an object into the inventory'),
      buckets: SYNC_BUCKETS,
    });
    this.#lastSync = new Gauge(named('sync_last_run_time_seconds', 'When the inventory last changed'));
    new Gauge({
      ...named('sync', 'Objects in the inventory'),
      labelNames: ['kind', 'status'],
      collect() {
        this.reset();
        for (const { kind, isWatching, objects } of sources.inventoryKinds())
          this.inc({ kind, status: isWatching ? 'active' : 'error' }, objects);
      },
    });
    new Gauge({
      ...named('watch_manager_intended_watch_gvk', 'Kinds of policy and inventory that should be watched'),
      collect() {
        this.set(followed().length);
      },
    });
    new Gauge({
      ...named('watch_manager_watched_gvk', 'Kinds of policy and inventory that are watched'),
      collect() {
        this.set(followed().filter(({ isWatching }) => isWatching).length);
      },
    });
  }

  templateIngested(status: 'active' | 'error', ms: number): void {
    this.#ingestions.inc({ status });
    this.#ingestionSeconds.observe({ status }, ms / 1000);
  }

  objectSynced(ms: number): void {
    this.#syncSeconds.observe(ms / 1000);
    this.#lastSync.setToCurrentTime();
  }
}
