apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: ingress-tls
tests:
  - name: ingress-tls
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: covered
        object: samples/covered.yaml
        assertions:
          - violations: 'no'
      - name: no-tls
        object: samples/no-tls.yaml
        assertions:
          - violations: 1
          - message: has no TLS
      - name: too-deep
        object: samples/too-deep.yaml
        assertions:
          - violations: 1
          - message: '"v1.api.shop.example" is served without TLS'
      - name: any-host
        object: samples/any-host.yaml
        assertions:
          - violations: 1
          - message: 'rules\[0\] serves every host'
      - name: any-host-covered
        object: samples/any-host-covered.yaml
        assertions:
          - violations: 'no'
