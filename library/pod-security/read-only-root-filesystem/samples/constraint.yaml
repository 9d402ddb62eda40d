apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ReadOnlyRootFilesystem
metadata:
  name: read-only-root-filesystem
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
