apiVersion: constraints.gatekeeper.sh/v1beta1
kind: TrustedRegistries
metadata:
  name: trusted-registries
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    registries:
      - registry.example
      - localhost:5000
      - ghcr.io/myorg/
      - myorg
      - docker.io/library/nginx
