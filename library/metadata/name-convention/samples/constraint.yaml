apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NameConvention
metadata:
  name: team-namespaces
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Namespace
  parameters:
    minLength: 7
    maxLength: 20
    pattern: ^team-
