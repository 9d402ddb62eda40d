apiVersion: constraints.gatekeeper.sh/v1beta1
kind: UsersAndGroups
metadata:
  name: application-ids
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    runAsUser:
      - min: 1000
        max: 1999
    runAsGroup:
      - min: 1000
        max: 1999
    fsGroup:
      - min: 2000
        max: 2999
    supplementalGroups:
      - min: 2000
        max: 2999
