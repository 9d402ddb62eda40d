apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-admin-bindings
tests:
  - name: no-admin-bindings
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: viewer
        object: samples/viewer.yaml
        assertions:
          - violations: 'no'
      - name: exempt
        object: samples/exempt.yaml
        assertions:
          - violations: 'no'
      - name: cluster-wide
        object: samples/cluster-wide.yaml
        assertions:
          - violations: 1
          - message: grants cluster-admin
      - name: in-a-namespace
        object: samples/in-a-namespace.yaml
        assertions:
          - violations: 1
          - message: grants cluster-admin
