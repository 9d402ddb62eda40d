apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ImmutableFields
metadata:
  name: fixed-services
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Service
  parameters:
    fields:
      - spec.type
      - spec.ports.0.port
    labels:
      - example.com/owner
