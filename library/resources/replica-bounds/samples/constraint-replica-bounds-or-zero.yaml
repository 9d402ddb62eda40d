apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ReplicaBounds
metadata:
  name: replica-bounds-or-zero
spec:
  match:
    kinds:
      - apiGroups:
          - apps
        kinds:
          - Deployment
          - StatefulSet
      - apiGroups:
          - autoscaling
        kinds:
          - Scale
  parameters:
    min: 2
    allowZero: true
