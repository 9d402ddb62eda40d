import type { Engine } from '../../engine/engine.js';
import { EXPANSION_GROUP } from '../../engine/expansion/expansion-template.js';
import { MUTATION_GROUP } from '../../engine/mutation/mutator.js';
import type { Cluster } from '../cluster.js';
import { clusterResource, type ApiResource } from '../kube/resources.js';
import { statusErrors, type PolicyKind } from '../policies/policy-kind.js';
import type { Family, MutationMetrics } from './metrics.js';

/** Gatekeeper's plurals of these kinds are their singulars. */
function resourceOf(group: string, version: string, kind: string): ApiResource {
  return clusterResource(group, version, kind, kind.toLowerCase());
}

export const MUTATORS = [
  resourceOf(MUTATION_GROUP, 'v1', 'Assign'),
  resourceOf(MUTATION_GROUP, 'v1alpha1', 'AssignImage'),
  resourceOf(MUTATION_GROUP, 'v1', 'AssignMetadata'),
  resourceOf(MUTATION_GROUP, 'v1', 'ModifySet'),
];
export const EXPANSION_TEMPLATES = resourceOf(EXPANSION_GROUP, 'v1alpha1', 'ExpansionTemplate');

interface FamilySettings extends Pick<PolicyKind, 'uidField' | 'reportsEnforced'> {
  readonly resources: readonly ApiResource[];
  /** The error's `type` in the status of a policy that others have disabled. */
  readonly conflictType: string;
}

const FAMILIES: Record<Family, FamilySettings> = {
  mutators: {
    resources: MUTATORS,
    uidField: 'mutatorUID',
    reportsEnforced: true,
    conflictType: 'ErrConflictingSchema',
  },
  expansions: {
    resources: [EXPANSION_TEMPLATES],
    uidField: 'templateUID',
    conflictType: 'ErrExpansionCycle',
  },
};

/** Feeds the engine one family of policies, and keeps their status. */
export function watchFamily(
  cluster: Cluster,
  engine: Engine,
  metrics: MutationMetrics,
  family: Family,
): void {
  const { resources, conflictType, ...settings } = FAMILIES[family];
  const store = engine[family];
  const watches = resources.map((resource) =>
    cluster.policies.watch({
      ...settings,
      resource,
      errorField: 'type',
      savesLastGood: true,
      load: (object) => metrics.observeLoad(family, object, () => engine.apply(object)),
      report(object, loadError) {
        const conflict = store.conflictOf(object);
        const conflicts = conflict === undefined ? [] : [{ code: conflictType, message: conflict }];
        return { errors: [...statusErrors(loadError), ...conflicts] };
      },
    }),
  );
  engine.onChange((change) => {
    if (change.store !== store) return;
    if (change.removed) metrics.forget(family, change.resource);
    // One policy can start or end the conflicts of any other.
    for (const watch of watches) watch.refresh();
  });
}
