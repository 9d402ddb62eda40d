// Small policies and objects as text, since the tests of files care about lines.

/** The first line of `rules` is line 15 of the file. */
export function regoTemplate(kind: string, rules: string): string {
  return `apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: ${kind.toLowerCase()}
spec:
  crd:
    spec:
      names: {kind: ${kind}}
      validation:
        openAPIV3Schema: {type: object, properties: {registry: {type: string}}}
  targets:
    - target: admission.k8s.gatekeeper.sh
      rego: |
        package sample
${rules.replace(/^/gm, '        ')}
`;
}

export const REGISTRY_TEMPLATE = regoTemplate(
  'Registry',
  `violation[{"msg": msg}] {
  container := input.review.object.spec.containers[_]
  not startswith(container.image, input.parameters.registry)
  msg := sprintf("%v is untrusted", [container.image])
}`,
);

export const ALWAYS_TEMPLATE = regoTemplate('Always', 'violation[{"msg": "no"}] { true }');

/** Passes on what the provider `scanner` says of each image. */
export const SCAN_TEMPLATE = regoTemplate(
  'Scan',
  `answer := external_data({"provider": "scanner", "keys": [c.image | c := input.review.object.spec.containers[_]]})
violation[{"msg": msg}] { [image, "bad"] = answer.responses[_]; msg := sprintf("%v is bad", [image]) }
violation[{"msg": answer.system_error}] { answer.system_error != "" }`,
);

export const PODS = 'match: {kinds: [{apiGroups: [""], kinds: [Pod]}]}';

export function constraint(kind: string, name: string, ...specLines: string[]): string {
  const spec = specLines.map((line) => `  ${line}\n`).join('');
  return `apiVersion: constraints.gatekeeper.sh/v1beta1\nkind: ${kind}\nmetadata:\n  name: ${name}\nspec:\n${spec}`;
}

export function registryConstraint(name = 'trusted', ...specLines: string[]): string {
  return constraint('Registry', name, PODS, 'parameters: {registry: good/}', ...specLines);
}

/** Five lines long. */
export function pod(name: string, image: string, metadata = ''): string {
  return `apiVersion: v1\nkind: Pod\nmetadata: {name: ${name}, ${metadata}}\nspec:\n  containers: [{name: app, image: ${image}}]\n`;
}

export const TRUSTING_MUTATOR = `apiVersion: mutations.gatekeeper.sh/v1
kind: Assign
metadata: {name: trust}
spec:
  applyTo: [{groups: [""], versions: [v1], kinds: [Pod]}]
  location: spec.containers[name:*].image
  parameters: {assign: {value: good/app}}
`;

export function joined(...documents: string[]): string {
  return documents.join('---\n');
}
