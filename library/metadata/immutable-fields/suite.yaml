apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: immutable-fields
tests:
  - name: fixed-services
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: created
        object: samples/created.yaml
        assertions:
          - violations: 'no'
      - name: other-change
        object: samples/other-change.yaml
        assertions:
          - violations: 'no'
      - name: type-changed
        object: samples/type-changed.yaml
        assertions:
          - violations: 1
          - message: spec.type is immutable
      - name: port-changed
        object: samples/port-changed.yaml
        assertions:
          - violations: 1
          - message: spec.ports.0.port is immutable
      - name: label-removed
        object: samples/label-removed.yaml
        assertions:
          - violations: 1
          - message: the label "example.com/owner" is immutable
