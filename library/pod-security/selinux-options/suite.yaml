apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: selinux-options
tests:
  - name: container-type-only
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: unset
        object: samples/unset.yaml
        assertions:
          - violations: 'no'
      - name: allowed
        object: samples/allowed.yaml
        assertions:
          - violations: 'no'
      - name: super-privileged
        object: samples/super-privileged.yaml
        assertions:
          - violations: 1
          - message: the Pod sets seLinuxOptions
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
