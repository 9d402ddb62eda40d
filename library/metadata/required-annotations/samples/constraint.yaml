apiVersion: constraints.gatekeeper.sh/v1beta1
kind: RequiredAnnotations
metadata:
  name: runbook-annotation
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Service
  parameters:
    annotations:
      - key: example.com/runbook
        allowedRegex: ^https://
      - key: example.com/contact
