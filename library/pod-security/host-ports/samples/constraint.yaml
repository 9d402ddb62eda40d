apiVersion: constraints.gatekeeper.sh/v1beta1
kind: HostPorts
metadata:
  name: exporter-ports
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    ranges:
      - min: 9100
        max: 9199
