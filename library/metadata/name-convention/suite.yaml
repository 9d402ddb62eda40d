apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: name-convention
tests:
  - name: team-namespaces
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: conventional
        object: samples/conventional.yaml
        assertions:
          - violations: 'no'
      - name: short
        object: samples/short.yaml
        assertions:
          - violations: 1
          - message: too short; use at least 7
      - name: long-when-generated
        object: samples/long-when-generated.yaml
        assertions:
          - violations: 1
          - message: too long; use at most 20
      - name: no-prefix
        object: samples/no-prefix.yaml
        assertions:
          - violations: 1
          - message: must match
