apiVersion: constraints.gatekeeper.sh/v1beta1
kind: UsersAndGroups
metadata:
  name: non-root
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    runAsNonRoot: true
