apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: one-time-token
tests:
  - name: one-time-token
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: with-token
        object: samples/with-token.yaml
        providers:
          - name: gatehouse.dev/tokens
            items:
              - key: example-token
                value: true
        assertions:
          - violations: 'no'
      - name: without-token
        object: samples/without-token.yaml
        assertions:
          - violations: 1
          - message: needs a one-time token
      - name: change-with-used-token
        object: samples/change-with-used-token.yaml
        providers:
          - name: gatehouse.dev/tokens
            items:
              - key: example-token
                error: it has been used
        assertions:
          - violations: 1
          - message: 'is refused: it has been used'
      - name: while-provider-fails
        object: samples/while-provider-fails.yaml
        providers:
          - name: gatehouse.dev/tokens
            systemError: connection refused
        assertions:
          - violations: 1
          - message: 'is refused: connection refused'
      - name: metadata-change
        object: samples/metadata-change.yaml
        assertions:
          - violations: 'no'
      - name: by-a-controller
        object: samples/by-a-controller.yaml
        assertions:
          - violations: 'no'
      - name: by-an-exempt-user
        object: samples/by-an-exempt-user.yaml
        assertions:
          - violations: 'no'
      - name: audited
        object: samples/audited.yaml
        assertions:
          - violations: 'no'
