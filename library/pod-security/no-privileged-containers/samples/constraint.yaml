apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoPrivilegedContainers
metadata:
  name: no-privileged-containers
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
      - apiGroups:
          - apps
        kinds:
          - Deployment
