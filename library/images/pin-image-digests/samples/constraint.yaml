apiVersion: constraints.gatekeeper.sh/v1beta1
kind: PinImageDigests
metadata:
  name: pin-digests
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
