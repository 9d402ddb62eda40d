apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ContainerResources
metadata:
  name: no-quantity
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    max: { memory: 2GB }
