apiVersion: constraints.gatekeeper.sh/v1beta1
kind: DisallowedTags
metadata:
  name: no-moving-tags
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    tags:
      - latest
      - dev-*
