apiVersion: constraints.gatekeeper.sh/v1beta1
kind: PodSecurityStandards
metadata:
  name: baseline-pods
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    level: baseline
