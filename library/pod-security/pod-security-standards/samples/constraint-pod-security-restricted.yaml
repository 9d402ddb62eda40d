apiVersion: constraints.gatekeeper.sh/v1beta1
kind: PodSecurityStandards
metadata:
  name: restricted-pods
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    level: restricted
