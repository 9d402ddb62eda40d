apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: labels-from-annotation
tests:
  - name: labels-from-annotation
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: annotated
        object: samples/annotated.yaml
        assertions:
          - mutated: samples/annotated-mutated.yaml
      - name: plain
        object: samples/plain.yaml
        assertions:
          - mutated: samples/plain.yaml
      - name: malformed
        object: samples/malformed.yaml
        assertions:
          - violations: 1
          - message: holds "env=prod"
