apiVersion: constraints.gatekeeper.sh/v1beta1
kind: SELinuxOptions
metadata:
  name: container-type-only
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    allowed:
      - type: container_t
        level: '*'
