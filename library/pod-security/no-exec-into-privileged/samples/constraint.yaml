apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoExecIntoPrivileged
metadata:
  name: no-exec-into-privileged
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - PodExecOptions
          - PodAttachOptions
