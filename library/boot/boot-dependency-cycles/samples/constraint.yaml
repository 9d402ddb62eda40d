apiVersion: constraints.gatekeeper.sh/v1beta1
kind: BootDependencyCycles
metadata:
  name: no-boot-cycles
spec:
  match:
    kinds:
      - apiGroups:
          - gatehouse.dev
        kinds:
          - BootDependency
