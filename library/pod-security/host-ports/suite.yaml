apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: host-ports
tests:
  - name: exporter-ports
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: in-range
        object: samples/in-range.yaml
        assertions:
          - violations: 'no'
      - name: out-of-range
        object: samples/out-of-range.yaml
        assertions:
          - violations: 1
          - message: host port 80; use a Service, or a port in 9100-9199
      - name: host-network
        object: samples/host-network.yaml
        assertions:
          - violations: 1
          - message: host port 443
      - name: init-container
        object: samples/init-container.yaml
        assertions:
          - violations: 1
          - message: container "setup"
