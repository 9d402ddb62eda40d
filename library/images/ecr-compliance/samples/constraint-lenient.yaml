apiVersion: constraints.gatekeeper.sh/v1beta1
kind: EcrCompliance
metadata:
  name: lenient
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    reportPending: accept
    scanFailed: accept
