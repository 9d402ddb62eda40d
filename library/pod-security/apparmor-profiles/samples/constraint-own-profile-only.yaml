apiVersion: constraints.gatekeeper.sh/v1beta1
kind: AppArmorProfiles
metadata:
  name: own-profile-only
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    allowed: [localhost/shop-*]
