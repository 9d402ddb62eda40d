apiVersion: constraints.gatekeeper.sh/v1beta1
kind: RequiredDigests
metadata:
  name: pinned-images
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    exemptRegistries:
      - registry.k8s.io
