apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-wildcard-rules
tests:
  - name: no-wildcard-rules
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: specific
        object: samples/specific.yaml
        assertions:
          - violations: 'no'
      - name: exempt
        object: samples/exempt.yaml
        assertions:
          - violations: 'no'
      - name: all-verbs
        object: samples/all-verbs.yaml
        assertions:
          - violations: 1
          - message: verbs holds
      - name: exempt-name-in-a-namespace
        object: samples/exempt-name-in-a-namespace.yaml
        assertions:
          - violations: 1
          - message: resources holds
      - name: from-the-api-server
        object: samples/from-the-api-server.yaml
        assertions:
          - violations: 'no'
