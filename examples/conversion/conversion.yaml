apiVersion: gatehouse.dev/v1alpha1
kind: Conversion
metadata:
  name: databases
spec:
  crd: databases.example.com
  hub: v1
  versions:
    - name: v1alpha1
      moves:
        - { from: spec.size, to: spec.storage.size }
      toHub:
        cel: |
          !has(object.spec) || !has(object.spec.hostPort) ? [] : [
            {"op": "add", "path": "/spec/host", "value": object.spec.hostPort.split(":")[0]},
            {"op": "add", "path": "/spec/port", "value": int(object.spec.hostPort.split(":")[1])}
          ]
      fromHub:
        rego: |
          package database

          spec := input.review.object.spec

          patch := [{"op": "add", "path": "/spec/hostPort", "value": sprintf("%s:%d", [spec.host, spec.port])}]
