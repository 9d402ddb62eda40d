apiVersion: constraints.gatekeeper.sh/v1beta1
kind: HostPaths
metadata:
  name: node-folders
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    paths:
      - pathPrefix: /foo
      - pathPrefix: /var/log/
        readOnly: true
