apiVersion: constraints.gatekeeper.sh/v1beta1
kind: LinuxCapabilities
metadata:
  name: few-capabilities
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    allowed:
      - NET_BIND_SERVICE
    requiredDrop:
      - NET_RAW
