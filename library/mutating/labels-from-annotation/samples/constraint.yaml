apiVersion: constraints.gatekeeper.sh/v1beta1
kind: LabelsFromAnnotation
metadata:
  name: labels-from-annotation
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
