apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-privileged-containers
tests:
  - name: no-privileged-containers
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: unprivileged
        object: samples/unprivileged.yaml
        assertions:
          - violations: 'no'
      - name: privileged
        object: samples/privileged.yaml
        assertions:
          - violations: 1
          - message: container "app" is privileged
      - name: host-process
        object: samples/host-process.yaml
        assertions:
          - violations: 1
          - message: the Pod runs as a Windows host process
      - name: init-container
        object: samples/init-container.yaml
        assertions:
          - violations: 1
          - message: container "setup"
      - name: workload
        object: samples/workload.yaml
        assertions:
          - violations: 1
          - message: container "app"
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger"
