apiVersion: constraints.gatekeeper.sh/v1beta1
kind: UniqueIngressHosts
metadata:
  name: hosts-per-namespace
spec:
  match:
    kinds:
      - apiGroups:
          - networking.k8s.io
        kinds:
          - Ingress
  parameters:
    allowWithinNamespace: true
