apiVersion: constraints.gatekeeper.sh/v1beta1
kind: BootDependencyInjection
metadata:
  name: boot-dependency-injection
spec:
  match:
    kinds:
      - apiGroups:
          - apps
        kinds:
          - Deployment
  parameters:
    image: registry.example/gatehouse:0.1.0
