apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: required-annotations
tests:
  - name: runbook-annotation
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: annotated
        object: samples/annotated.yaml
        assertions:
          - violations: 'no'
      - name: bare
        object: samples/bare.yaml
        assertions:
          - violations: 2
          - message: '"example.com/runbook" is missing'
          - message: '"example.com/contact" is missing'
      - name: bad-value
        object: samples/bad-value.yaml
        assertions:
          - violations: 1
          - message: is "none"; it must match
