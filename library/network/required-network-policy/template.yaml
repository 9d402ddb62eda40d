# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: requirednetworkpolicy
  annotations:
    description: Workloads may run only in a namespace that has a NetworkPolicy. Without one, every Pod in the cluster can reach them.
spec:
  crd:
    spec:
      names:
        kind: RequiredNetworkPolicy
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package required_network_policy

          namespace := object.get(input.review, "namespace", "default")

          protected if data.inventory.namespace[namespace]["networking.k8s.io/v1"].NetworkPolicy[_]

          violation contains {"msg": msg} if {
            not protected
            msg := sprintf("the namespace %q has no NetworkPolicy; create one first", [namespace])
          }
