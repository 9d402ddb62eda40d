apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: databases
tests:
  - name: databases
    policies: [crd.yaml, conversion.yaml]
    cases:
      - name: splits-host-and-port
        object: orders-v1alpha1.yaml
        assertions: [{ converted: orders-v1.yaml }, { roundTrip: v1 }]
      - name: keeps-what-v1alpha1-cannot-hold
        object: payments-v1.yaml
        assertions: [{ roundTrip: v1alpha1 }]
