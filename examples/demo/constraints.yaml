# What `npm start` enforces. The templates are the library's.
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: RequiredLabels
metadata:
  name: owner-label
spec:
  enforcementAction: warn
  match:
    kinds: [{ apiGroups: [''], kinds: [Pod] }]
  parameters:
    labels: [{ key: owner }]
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: TrustedRegistries
metadata:
  name: trusted-registries
spec:
  match:
    kinds: [{ apiGroups: [''], kinds: [Pod] }]
  parameters:
    registries: [registry.example]
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoPrivilegedContainers
metadata:
  name: no-privileged
spec:
  match:
    kinds: [{ apiGroups: [''], kinds: [Pod] }]
