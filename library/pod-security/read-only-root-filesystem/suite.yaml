apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: read-only-root-filesystem
tests:
  - name: read-only-root-filesystem
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: set
        object: samples/set.yaml
        assertions:
          - violations: 'no'
      - name: windows
        object: samples/windows.yaml
        assertions:
          - violations: 'no'
      - name: unset
        object: samples/unset.yaml
        assertions:
          - violations: 1
          - message: container "app" must set securityContext.readOnlyRootFilesystem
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
