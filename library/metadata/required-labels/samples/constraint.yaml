apiVersion: constraints.gatekeeper.sh/v1beta1
kind: RequiredLabels
metadata:
  name: owner-label
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    labels:
      - key: owner
        allowedRegex: ^[a-z][a-z0-9-]*$
