apiVersion: constraints.gatekeeper.sh/v1beta1
kind: SidecarInjection
metadata:
  name: jobs
spec:
  match:
    kinds:
      - apiGroups:
          - batch
        kinds:
          - Job
  parameters:
    volumes: [{ name: logs, emptyDir: {} }]
