apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: non-root-defaults
tests:
  - name: non-root-defaults
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: undecided
        object: samples/undecided.yaml
        assertions:
          - mutated: samples/undecided-mutated.yaml
      - name: own-user
        object: samples/own-user.yaml
        assertions:
          - mutated: samples/own-user.yaml
      - name: root-init-container
        object: samples/root-init-container.yaml
        assertions:
          - mutated: samples/root-init-container-mutated.yaml
      - name: debug
        object: samples/debug.yaml
        assertions:
          - mutated: samples/debug-mutated.yaml
      - name: contradiction
        object: samples/contradiction.yaml
        assertions:
          - violations: 1
          - message: container "app" has runAsNonRoot with user 0
      - name: user-of-its-image
        object: samples/user-of-its-image.yaml
        assertions:
          - mutated: samples/user-of-its-image-mutated.yaml
