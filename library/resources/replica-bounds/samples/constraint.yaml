apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ReplicaBounds
metadata:
  name: replica-bounds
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
    max: 20
