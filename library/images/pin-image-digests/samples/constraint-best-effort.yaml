apiVersion: constraints.gatekeeper.sh/v1beta1
kind: PinImageDigests
metadata:
  name: best-effort
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    onFailure: accept
