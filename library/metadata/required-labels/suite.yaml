apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: required-labels
tests:
  - name: owner-label
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: labelled
        object: samples/labelled.yaml
        assertions:
          - violations: 'no'
      - name: unlabelled
        object: samples/unlabelled.yaml
        assertions:
          - violations: 1
          - message: the label "owner" is missing
      - name: bad-value
        object: samples/bad-value.yaml
        assertions:
          - violations: 1
          - message: the label "owner" is "Team_Shop"; it must match
      - name: empty-value
        object: samples/empty-value.yaml
        assertions:
          - violations: 1
          - message: the label "owner" is ""
