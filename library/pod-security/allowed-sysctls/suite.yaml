apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: allowed-sysctls
tests:
  - name: network-sysctls
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: allowed
        object: samples/allowed.yaml
        assertions:
          - violations: 'no'
      - name: unlisted
        object: samples/unlisted.yaml
        assertions:
          - violations: 1
          - message: kernel.msgmax, which is not allowed
      - name: forbidden
        object: samples/forbidden.yaml
        assertions:
          - violations: 1
          - message: not allowed
      - name: forbidden-with-slashes
        object: samples/forbidden-with-slashes.yaml
        assertions:
          - violations: 1
          - message: not allowed
  - name: with-slashes
    template: template.yaml
    constraint: samples/constraint-with-slashes.yaml
    cases:
      - name: forbidden
        object: samples/forbidden.yaml
        assertions:
          - violations: 1
          - message: 'net.ipv4.ip_forward'
      - name: allowed
        object: samples/allowed.yaml
        assertions:
          - violations: 'no'
