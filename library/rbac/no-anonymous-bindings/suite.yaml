apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-anonymous-bindings
tests:
  - name: no-anonymous-bindings
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: named-user
        object: samples/named-user.yaml
        assertions:
          - violations: 'no'
      - name: anonymous
        object: samples/anonymous.yaml
        assertions:
          - violations: 1
          - message: grants view to system:anonymous
      - name: unauthenticated
        object: samples/unauthenticated.yaml
        assertions:
          - violations: 1
          - message: to system:unauthenticated
