// Small builders of the objects that most cluster tests need.
import { type ApiResource, CRDS, qualifiedName, skeletonOf } from '../../../controllers/kube/resources.js';
import type { JsonObject } from '../../../dsl/runtime/json.js';
import type { KubeObject, ObjectMeta } from '../../../engine/objects.js';
import { constraint, template as templateWithSchema } from '../../../engine/policies.fixture.js';

export { constraint, namespace } from '../../../engine/policies.fixture.js';

export const POD_KINDS = [{ apiGroups: [''], kinds: ['Pod'] }];

export function pod(name: string, metadata: ObjectMeta = {}, spec: JsonObject = {}): KubeObject {
  return {
    apiVersion: 'v1',
    kind: 'Pod',
    metadata: { name, namespace: 'default', ...metadata },
    spec: { containers: [{ name: 'app', image: 'registry.example/app:1' }], ...spec },
  };
}

/** `rego` is v0, without its package line. `properties` is the schema of the parameters. */
export function template(
  kind: string,
  rego: string,
  properties: JsonObject = {},
  target: JsonObject = {},
): KubeObject {
  return templateWithSchema(kind, rego, { schema: { type: 'object', properties }, target });
}

/** A CRD whose objects may hold anything. The first version is the stored one. */
export function openCrd(resource: ApiResource, versions: readonly string[] = [resource.version]): KubeObject {
  const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  return {
    ...skeletonOf(CRDS, { name: qualifiedName(resource) }),
    spec: {
      group: resource.group,
      scope: resource.namespaced ? 'Namespaced' : 'Cluster',
      names: { kind: resource.kind, plural: resource.plural },
      versions: versions.map((name, index) => ({ name, served: true, storage: index === 0, schema })),
    },
  };
}

/** Its constraints say `missing label <label>` of an object without `parameters.label`. */
export const NEEDS_LABEL = template(
  'NeedsLabel',
  `violation[{"msg": msg}] {
  not input.review.object.metadata.labels[input.parameters.label]
  msg := sprintf("missing label %s", [input.parameters.label])
}`,
  { label: { type: 'string' } },
);

/** A `NeedsLabel` constraint on Pods, unless `spec` has a match of its own. */
export function needsLabel(name: string, label: string, spec: JsonObject = {}): KubeObject {
  return constraint('NeedsLabel', name, { match: { kinds: POD_KINDS }, parameters: { label }, ...spec });
}
