// What every row of the benchmark is given, and what it gives back.
import type { Policy } from './workload/library.js';

/** Growth is measured at these sizes and at ten times them. */
export const FULL = {
  /** How often each timing is taken. The peer's slow rows are taken once. */
  repeats: 3,
  loadSeconds: 4,
  agreedPods: 100,
  reviewedPods: 200,
  testedPods: 1000,
  ingresses: 1000,
  storedPods: 2000,
  filedPods: 15_000,
  idleConstraints: 500,
  inventory: 2000,
  syncedPods: 15_000,
  templates: 100,
  tenants: 3000,
  largeObjects: 30,
  newNamespaces: 20,
  appliedConstraints: 100,
  previewedPods: 5000,
  reportedPods: 200,
  seededRows: 100_000,
  firstRequests: 1500,
  firstSeconds: 5,
  /** The compiler's limit lies below 2,000. */
  largeTemplateRules: 1400,
};

export type Sizes = typeof FULL;

/** Shows that every row runs. Start-up dominates, so its ratios say little. */
export const QUICK: Sizes = {
  repeats: 1,
  loadSeconds: 1,
  agreedPods: 20,
  reviewedPods: 20,
  testedPods: 50,
  ingresses: 100,
  storedPods: 50,
  filedPods: 200,
  idleConstraints: 50,
  inventory: 200,
  syncedPods: 100,
  templates: 5,
  tenants: 20,
  largeObjects: 1,
  newNamespaces: 2,
  appliedConstraints: 4,
  previewedPods: 20,
  reportedPods: 4,
  seededRows: 2000,
  firstRequests: 50,
  firstSeconds: 1,
  largeTemplateRules: 50,
};

export interface Bench {
  readonly sizes: Sizes;
  readonly withPeer: boolean;
  /** The checkout of gatekeeper-library. */
  readonly checkout: string;
  readonly policies: readonly Policy[];
  /** For the run's own files; removed at the end. */
  readonly directory: string;
}

export type Unit = 'requests/s' | 'µs' | 'ms' | 's' | 'MiB' | 'requests' | 'times' | '×';
export type Samples = readonly number[];

/** The product against the peer. Less is better, except of requests/s. */
export interface Comparison {
  readonly work: string;
  readonly unit: Unit;
  readonly peer?: Samples;
  readonly floor?: Samples;
  readonly product: Samples;
  /** How many times better than the peer the product should be. */
  readonly target?: number;
}

/** The product against itself at a larger size, or against a fixed limit. */
export interface Growth {
  readonly work: string;
  readonly unit: Unit;
  readonly points: readonly { readonly size: number; readonly samples: Samples }[];
  /** The samples at one index were taken one after the other, and can be compared in pairs. */
  readonly isPaired?: boolean;
  readonly target: 'flat' | 'linear' | { readonly atMost: number };
}

export interface Results {
  readonly comparisons?: readonly Comparison[];
  readonly growth?: readonly Growth[];
  readonly notes?: readonly string[];
}

export type Row = (bench: Bench) => Promise<Results>;
