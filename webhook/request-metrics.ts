import { Counter, Histogram, type Registry } from 'prom-client';
import type { Decision } from './admission-endpoints.js';
import type { RejectionReason } from './exchange.js';

/** Gatekeeper's bounds, so that queries on `le` carry over, after two for what takes under a millisecond. */
const BUCKETS = [
  0.00025,
  0.0005,
  ...[1000, 100, 10].flatMap((divisor) => [1, 2, 3, 4, 5, 6, 7, 8, 9].map((step) => step / divisor)),
  ...Array.from({ length: 19 }, (_, step) => 1 + step / 2),
];

const VALIDATION_STATUS = { allow: 'allow', deny: 'deny', error: 'error', exempt: 'allow' };
const MUTATION_STATUS = { allow: 'success', deny: 'error', error: 'error', exempt: 'skip' };

/** Counts and times requests, under Gatekeeper's names where it has them. */
export class RequestMetrics {
  private readonly validations: Counter;
  private readonly validationTime: Histogram;
  private readonly mutations: Counter;
  private readonly mutationTime: Histogram;
  private readonly rejections: Counter;

  constructor(registry: Registry) {
    const registers = [registry];
    const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
      new Counter({ name, help, labelNames, registers });
    const histogram = (name: string, help: string, label: string): Histogram =>
      new Histogram({ name, help, labelNames: [label], buckets: BUCKETS, registers });

    this.validations = counter(
      'gatekeeper_validation_request_count_total',
      'Requests that were validated',
      'admission_status',
      'admission_dryrun',
    );
    this.validationTime = histogram(
      'gatekeeper_validation_request_duration_seconds',
      'Time to validate a request',
      'admission_status',
    );
    this.mutations = counter(
      'gatekeeper_mutation_request_count_total',
      'Requests that the mutators saw',
      'mutation_status',
    );
    this.mutationTime = histogram(
      'gatekeeper_mutation_request_duration_seconds',
      'Time to mutate a request',
      'mutation_status',
    );
    this.rejections = counter(
      'gatehouse_rejected_requests_total',
      'Requests refused before any policy saw them',
      'reason',
    );
  }

  decided({ hook, result, request, seconds }: Decision): void {
    if (hook === 'validation') {
      const status = VALIDATION_STATUS[result];
      this.validations.inc({ admission_status: status, admission_dryrun: request.dryRun ? 'true' : 'false' });
      this.validationTime.observe({ admission_status: status }, seconds);
    } else if (hook === 'mutation') {
      const labels = { mutation_status: MUTATION_STATUS[result] };
      this.mutations.inc(labels);
      this.mutationTime.observe(labels, seconds);
    }
  }

  rejected(reason: RejectionReason): void {
    this.rejections.inc({ reason });
  }
}
