apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: disallowed-tags
tests:
  - name: no-moving-tags
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: versioned
        object: samples/versioned.yaml
        assertions:
          - violations: 'no'
      - name: latest
        object: samples/latest.yaml
        assertions:
          - violations: 1
          - message: by the tag "latest"
      - name: port-but-no-tag
        object: samples/port-but-no-tag.yaml
        assertions:
          - violations: 1
          - message: by the tag "latest"
      - name: malformed
        object: samples/malformed.yaml
        assertions:
          - violations: 1
          - message: no valid image reference
      - name: init-container
        object: samples/init-container.yaml
        assertions:
          - violations: 1
          - message: container "setup" .* "dev-7"
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger"
