apiVersion: constraints.gatekeeper.sh/v1beta1
kind: EcrCompliance
metadata:
  name: ecr-compliance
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
