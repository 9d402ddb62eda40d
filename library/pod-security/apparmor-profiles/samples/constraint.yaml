apiVersion: constraints.gatekeeper.sh/v1beta1
kind: AppArmorProfiles
metadata:
  name: apparmor-profiles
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
      - localhost/shop-*
