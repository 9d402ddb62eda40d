apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: required-network-policy
tests:
  - name: network-policy-first
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: protected
        object: samples/protected.yaml
        inventory:
          - samples/policy-in-shop.yaml
        assertions:
          - violations: 'no'
      - name: unprotected
        object: samples/unprotected.yaml
        inventory:
          - samples/policy-in-shop.yaml
        assertions:
          - violations: 1
          - message: '"lab" has no NetworkPolicy'
