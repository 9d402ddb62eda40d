apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoPrivilegeEscalation
metadata:
  name: no-privilege-escalation
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
