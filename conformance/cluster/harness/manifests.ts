// Small builders of the objects that most cluster tests need.
import type { JsonObject } from '../../../dsl/runtime/json.js';
import type { KubeObject, ObjectMeta } from '../../../engine/objects.js';

export const POD_KINDS = [{ apiGroups: [''], kinds: ['Pod'] }];

export function namespace(name: string, labels: Record<string, string> = {}): KubeObject {
  return { apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } };
}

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
  return {
    apiVersion: 'templates.gatekeeper.sh/v1',
    kind: 'ConstraintTemplate',
    metadata: { name: kind.toLowerCase() },
    spec: {
      crd: { spec: { names: { kind }, validation: { openAPIV3Schema: { type: 'object', properties } } } },
      targets: [{ target: 'admission.k8s.gatekeeper.sh', rego: `package test\n${rego}`, ...target }],
    },
  };
}

export function constraint(kind: string, name: string, spec: JsonObject = {}): KubeObject {
  return { apiVersion: 'constraints.gatekeeper.sh/v1beta1', kind, metadata: { name }, spec };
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
