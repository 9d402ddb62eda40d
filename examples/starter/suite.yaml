apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: my-policy
tests:
  - name: my-policy
    template: template.yaml
    constraint: constraint.yaml
    cases:
      - name: allowed
        object: samples/allowed.yaml
        assertions:
          - violations: no
      - name: denied
        object: samples/denied.yaml
        assertions:
          - violations: 1
            message: the label "owner" is missing
