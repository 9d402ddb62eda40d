apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ImageScan
metadata:
  name: overrides
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    preScan:
      default: reject
      prefixes:
        - prefix: registry.example
          action: scan
        - prefix: registry.example/legacy-*
          action: reject
        - prefix: nginx
          action: accept
      namespaces:
        - name: dev
          default: accept
          prefixes:
            - prefix: registry.example/legacy-billing
              action: accept
    scan:
      prefixes:
        - prefix: registry.example/tools
          action: accept
      namespaces:
        - name: dev
          reportPending: accept
        - name: vault
          default: reject
