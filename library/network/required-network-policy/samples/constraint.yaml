apiVersion: constraints.gatekeeper.sh/v1beta1
kind: RequiredNetworkPolicy
metadata:
  name: network-policy-first
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
