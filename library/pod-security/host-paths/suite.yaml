apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: host-paths
tests:
  - name: node-folders
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: below-prefix
        object: samples/below-prefix.yaml
        assertions:
          - violations: 'no'
      - name: read-only
        object: samples/read-only.yaml
        assertions:
          - violations: 'no'
      - name: lookalike
        object: samples/lookalike.yaml
        assertions:
          - violations: 1
          - message: 'mounts "/fool" from the node; allowed: /foo, /var/log/'
      - name: traversal
        object: samples/traversal.yaml
        assertions:
          - violations: 1
          - message: mounts "/foo/../etc"
      - name: writable
        object: samples/writable.yaml
        assertions:
          - violations: 1
          - message: container "app" can write
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger" can write
      - name: windows-traversal
        object: samples/windows-traversal.yaml
        assertions:
          - violations: 1
          - message: 'volume "data" mounts'
