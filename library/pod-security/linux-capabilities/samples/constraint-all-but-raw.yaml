apiVersion: constraints.gatekeeper.sh/v1beta1
kind: LinuxCapabilities
metadata:
  name: all-but-raw
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    allowed: ['*']
    requiredDrop: [NET_RAW]
