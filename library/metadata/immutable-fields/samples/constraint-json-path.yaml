apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ImmutableFields
metadata:
  name: json-path
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Service
  parameters:
    fields: ['spec.ports[0].port']
