apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: default-labels
tests:
  - name: default-labels
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: unlabelled
        object: samples/unlabelled.yaml
        assertions:
          - mutated: samples/unlabelled-mutated.yaml
      - name: partly-labelled
        object: samples/partly-labelled.yaml
        assertions:
          - mutated: samples/partly-labelled-mutated.yaml
