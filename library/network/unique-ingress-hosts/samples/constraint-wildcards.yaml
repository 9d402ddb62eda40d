apiVersion: constraints.gatekeeper.sh/v1beta1
kind: UniqueIngressHosts
metadata:
  name: wildcards
spec:
  match:
    kinds:
      - apiGroups:
          - networking.k8s.io
        kinds:
          - Ingress
  parameters:
    reserveWildcards: true
