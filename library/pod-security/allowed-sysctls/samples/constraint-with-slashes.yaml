apiVersion: constraints.gatekeeper.sh/v1beta1
kind: AllowedSysctls
metadata:
  name: with-slashes
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    allowed: [net.ipv4.*]
    forbidden: [net/ipv4/ip_forward]
