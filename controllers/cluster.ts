import type { Discovery } from './kube/discovery.js';
import type { EventRecorder } from './kube/events.js';
import type { Leadership } from './kube/leadership.js';
import type { KubeContext } from './kube/list-watch.js';
import type { Readiness } from './kube/readiness.js';

/** One replica's place in its cluster: what all its controllers share. */
export interface Cluster extends KubeContext {
  /** Gatehouse's own namespace. */
  readonly namespace: string;
  /** This replica's `id` in `status.byPod`. */
  readonly podName: string;
  /** Its `--operation` values. */
  readonly operations: ReadonlySet<string>;
  /** Already following the cluster, but empty until `whenLoaded`. */
  readonly discovery: Discovery;
  readonly events: EventRecorder;
  readonly readiness: Readiness;
  /** Whether this replica is the one that writes shared state. */
  readonly leadership: Leadership;
  /** Campaigns for the Lease `gatehouse-<role>`, for work that only some replicas can do, such as the audit. */
  elect(role: string): Leadership;
}
