apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NonRootDefaults
metadata:
  name: non-root-defaults
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    runAsUser: 10001
