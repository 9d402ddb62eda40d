apiVersion: constraints.gatekeeper.sh/v1beta1
kind: SidecarInjection
metadata:
  name: log-sidecar
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    initContainers:
      - name: logs
        image: registry.example/tools/logs:3
        restartPolicy: Always
    volumes:
      - name: logs
        emptyDir: {}
