apiVersion: constraints.gatekeeper.sh/v1beta1
kind: PodSecurityStandards
metadata:
  name: pod-security-restricted
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    level: restricted
