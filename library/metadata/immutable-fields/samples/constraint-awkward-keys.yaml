apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ImmutableFields
metadata:
  name: awkward-keys
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Service
  parameters:
    fields: [spec.selector.app.kubernetes.io/name, spec.selector.7]
