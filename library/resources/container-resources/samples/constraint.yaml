apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ContainerResources
metadata:
  name: container-resources
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    requests:
      - cpu
      - memory
    limits:
      - memory
    max:
      cpu: 2
      memory: 1.2Gi
