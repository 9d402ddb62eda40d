apiVersion: constraints.gatekeeper.sh/v1beta1
kind: HostNamespaces
metadata:
  name: host-network-only
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    hostNetwork: true
