apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ImagePullSecrets
metadata:
  name: private-registry
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    secrets:
      - registry-login
    registries:
      - registry.example
