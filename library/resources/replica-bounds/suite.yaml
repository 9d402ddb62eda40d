apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: replica-bounds
tests:
  - name: replica-bounds
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: within
        object: samples/within.yaml
        assertions:
          - violations: 'no'
      - name: defaulted
        object: samples/defaulted.yaml
        assertions:
          - violations: 1
          - message: replicas is 1; use at least 2
      - name: scaled-up
        object: samples/scaled-up.yaml
        assertions:
          - violations: 1
          - message: replicas is 50; use at most 20
      - name: scaled-to-zero
        object: samples/scaled-to-zero.yaml
        assertions:
          - violations: 1
          - message: replicas is 0
  - name: replica-bounds-or-zero
    template: template.yaml
    constraint: samples/constraint-replica-bounds-or-zero.yaml
    cases:
      - name: scaled-to-zero
        object: samples/scaled-to-zero.yaml
        assertions:
          - violations: 'no'
      - name: defaulted
        object: samples/defaulted.yaml
        assertions:
          - violations: 1
          - message: at least 2
