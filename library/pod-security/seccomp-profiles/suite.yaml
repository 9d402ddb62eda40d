apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: seccomp-profiles
tests:
  - name: seccomp-profiles
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: inherited
        object: samples/inherited.yaml
        assertions:
          - violations: 'no'
      - name: local-profile
        object: samples/local-profile.yaml
        assertions:
          - violations: 'no'
      - name: unset
        object: samples/unset.yaml
        assertions:
          - violations: 1
          - message: container "app" runs with the seccomp profile "unconfined"
      - name: init-container
        object: samples/init-container.yaml
        assertions:
          - violations: 1
          - message: container "setup"
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger"
