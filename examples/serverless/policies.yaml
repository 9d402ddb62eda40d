apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: nohostnetwork
spec:
  crd:
    spec:
      names:
        kind: NoHostNetwork
  targets:
    - target: admission.k8s.gatekeeper.sh
      rego: |
        package nohostnetwork

        violation[{"msg": "the Pod may not use the host's network; remove spec.hostNetwork"}] {
          input.review.object.spec.hostNetwork
        }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoHostNetwork
metadata:
  name: no-host-network
spec:
  match:
    kinds:
      - apiGroups: ['']
        kinds: [Pod]
