apiVersion: constraints.gatekeeper.sh/v1beta1
kind: SeccompProfiles
metadata:
  name: seccomp-profiles
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    allowed:
      - runtime/default
      - localhost/profiles/audit.json
