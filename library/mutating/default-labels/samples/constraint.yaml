apiVersion: constraints.gatekeeper.sh/v1beta1
kind: DefaultLabels
metadata:
  name: default-labels
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    labels:
      example.com/tier: standard
      env: dev
