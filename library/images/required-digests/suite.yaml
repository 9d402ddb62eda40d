apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: required-digests
tests:
  - name: pinned-images
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: pinned
        object: samples/pinned.yaml
        assertions:
          - violations: 'no'
      - name: exempt
        object: samples/exempt.yaml
        assertions:
          - violations: 'no'
      - name: tag-only
        object: samples/tag-only.yaml
        assertions:
          - violations: 1
          - message: container "app" .* without a digest
      - name: truncated-digest
        object: samples/truncated-digest.yaml
        assertions:
          - violations: 1
          - message: without a digest
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger"
