import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import type { Engine } from '../../engine/engine.js';
import { idOf } from '../../engine/mutation/mutator-store.js';
import type { KubeObject } from '../../engine/objects.js';

const INGESTION_BUCKETS = [0.001, 0.002, 0.003, 0.004, 0.005, 0.01, 0.02, 0.05];
const PASS_BUCKETS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 20, 50, 100, 200, 500];

export type Family = 'mutators' | 'expansions';

/** Gatekeeper's metrics of mutators and ExpansionTemplates. */
export class MutationMetrics {
  /** The policies that did not load, which the engine does not keep. */
  readonly #refused: Record<Family, Set<string>> = { mutators: new Set(), expansions: new Set() };
  readonly #ingestions: Counter<'status'>;
  readonly #ingestionSeconds: Histogram<'status'>;

  constructor(registry: Registry, engine: Engine) {
    const registers = [registry];
    const byStatus = { labelNames: ['status'] as const, registers };
    this.#ingestions = new Counter({
      name: 'gatekeeper_mutator_ingestion_count_total',
      help: 'Mutators loaded',
      ...byStatus,
    });
    this.#ingestionSeconds = new Histogram({
      name: 'gatekeeper_mutator_ingestion_duration_seconds',
      help: 'Time to load a mutator',
      buckets: INGESTION_BUCKETS,
      ...byStatus,
    });
    const passes = new Histogram({
      name: 'gatekeeper_mutation_system_iterations',
      help: 'Passes until an object settled',
      labelNames: ['success'],
      buckets: PASS_BUCKETS,
      registers,
    });
    engine.mutators.reports.add((report) =>
      passes.observe({ success: String(report.settled) }, report.passes),
    );

    for (const [family, name, help] of [
      ['mutators', 'gatekeeper_mutators', 'Known mutators'],
      ['expansions', 'gatekeeper_expansion_templates', 'Known ExpansionTemplates'],
    ] as const) {
      const gauge = new Gauge({
        name,
        help,
        ...byStatus,
        collect: (): void => {
          const refused = this.#refused[family];
          const loaded = engine[family].all().filter(({ resource }) => !refused.has(idOf(resource)));
          const active = loaded.filter(
            ({ resource }) => engine[family].conflictOf(resource) === undefined,
          ).length;
          gauge.set({ status: 'active' }, active);
          gauge.set({ status: 'error' }, loaded.length - active + refused.size);
        },
      });
    }
    new Gauge({
      name: 'gatekeeper_mutator_conflicting_count',
      help: 'Mutators that are off because their schemas conflict',
      registers,
      collect(): void {
        this.set(engine.mutators.all().length - engine.mutators.active().length);
      },
    });
  }

  /** Runs `load`, which may throw, and counts how it went. */
  observeLoad(family: Family, policy: KubeObject, load: () => void): void {
    const start = performance.now();
    let status = 'error';
    this.#refused[family].add(idOf(policy));
    try {
      load();
      this.forget(family, policy);
      status = 'active';
    } finally {
      if (family === 'mutators') {
        this.#ingestions.inc({ status });
        this.#ingestionSeconds.observe({ status }, (performance.now() - start) / 1000);
      }
    }
  }

  forget(family: Family, policy: KubeObject): void {
    this.#refused[family].delete(idOf(policy));
  }
}
