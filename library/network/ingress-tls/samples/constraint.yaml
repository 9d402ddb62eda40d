apiVersion: constraints.gatekeeper.sh/v1beta1
kind: IngressTLS
metadata:
  name: ingresses-need-tls
spec:
  match:
    kinds:
      - apiGroups:
          - networking.k8s.io
        kinds:
          - Ingress
