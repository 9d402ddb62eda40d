apiVersion: constraints.gatekeeper.sh/v1beta1
kind: RequiredProbes
metadata:
  name: probes
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
  parameters:
    probes:
      - readinessProbe
      - livenessProbe
