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
  - name: awkward-keys
    template: template.yaml
    constraint: samples/constraint-awkward-keys.yaml
    cases:
      - name: dotted-key
        object: samples/dotted-key.yaml
        assertions:
          - violations: 1
          - message: 'spec.selector.app.kubernetes.io/name is immutable'
      - name: numeric-key
        object: samples/numeric-key.yaml
        assertions:
          - violations: 1
          - message: 'spec.selector.7 is immutable'
      - name: other-change
        object: samples/other-change.yaml
        assertions:
          - violations: 'no'
