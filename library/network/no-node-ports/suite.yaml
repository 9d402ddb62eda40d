apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-node-ports
tests:
  - name: no-node-ports
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: cluster-ip
        object: samples/cluster-ip.yaml
        assertions:
          - violations: 'no'
      - name: node-port
        object: samples/node-port.yaml
        assertions:
          - violations: 1
          - message: of type NodePort
      - name: load-balancer
        object: samples/load-balancer.yaml
        assertions:
          - violations: 1
          - message: opens node ports
      - name: direct-load-balancer
        object: samples/direct-load-balancer.yaml
        assertions:
          - violations: 'no'
