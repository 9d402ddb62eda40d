apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ImageScan
metadata:
  name: scanned-images
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    scanner: anchore
    preScan:
      prefixes:
        - prefix: registry.k8s.io
          action: accept
