import type { Engine } from '../engine/engine.js';
import { Discovery } from './kube/discovery.js';
import { EventRecorder } from './kube/events.js';
import { Leadership } from './kube/leadership.js';
import type { KubeContext } from './kube/list-watch.js';
import type { Readiness } from './kube/readiness.js';
import { PolicyWatches } from './policies/policy-watches.js';
import { Roster } from './roster.js';

interface Identity extends KubeContext {
  /** Gatehouse's own namespace. */
  readonly namespace: string;
  /** This replica's `id` in `status.byPod`. */
  readonly podName: string;
  /** Its `--operation` values. */
  readonly operations: ReadonlySet<string>;
  readonly readiness: Readiness;
}

/** One replica's place in its cluster: what all its controllers share. */
export interface Cluster extends Identity {
  /** Already following the cluster, but empty until `whenLoaded`. */
  readonly discovery: Discovery;
  readonly events: EventRecorder;
  readonly roster: Roster;
  /** Whether this replica is the one that writes shared state. */
  readonly leadership: Leadership;
  /** Feeds any kind of policy to the engine, and keeps its status. */
  readonly policies: PolicyWatches;
  /** Campaigns for the Lease `gatehouse-<role>`, for work that only some replicas can do, such as the audit. */
  elect(role: string): Leadership;
}

export interface JoinOptions extends Identity {
  readonly engine: Engine;
  readonly leaseSeconds: number;
  /** Whether this replica's roles include writing shared state. */
  readonly mayLead: boolean;
}

/** Starts what every controller relies on. After the signal has aborted, `left` resolves once the Leases are given up. */
export function joinCluster(options: JoinOptions): { cluster: Cluster; left: () => Promise<unknown> } {
  const { engine, leaseSeconds, mayLead, ...identity } = options;
  const { namespace, podName } = identity;
  const elections = new Map<string, Leadership>();
  const elect = (role: string, candidate = true): Leadership => {
    const lease = { namespace, name: `gatehouse-${role}` };
    const election =
      elections.get(role) ?? new Leadership(identity, { lease, identity: podName, leaseSeconds, candidate });
    elections.set(role, election);
    return election;
  };
  const leadership = elect('leader', mayLead);
  const roster = new Roster(identity, {
    namespace,
    podName,
    leaseSeconds,
    isLeader: () => leadership.isLeader,
  });
  const discovery = new Discovery(identity.client);
  void discovery.follow(identity);
  const shared = {
    ...identity,
    discovery,
    events: new EventRecorder(identity, podName),
    roster,
    leadership,
    elect,
  };
  return {
    cluster: { ...shared, policies: new PolicyWatches(shared, engine) },
    left: () => Promise.all([roster, ...elections.values()].map(({ stopped }) => stopped)),
  };
}
