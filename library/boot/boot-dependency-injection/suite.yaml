apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: boot-dependency-injection
tests:
  - name: boot-dependency-injection
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: dependent
        object: samples/dependent.yaml
        inventory:
          - samples/dependencies.yaml
        assertions:
          - mutated: samples/dependent-mutated.yaml
      - name: injected
        object: samples/injected.yaml
        inventory:
          - samples/dependencies.yaml
        assertions:
          - mutated: samples/injected.yaml
      - name: out-of-date
        object: samples/out-of-date.yaml
        inventory:
          - samples/dependencies.yaml
        assertions:
          - mutated: samples/out-of-date-mutated.yaml
      - name: no-longer-dependent
        object: samples/no-longer-dependent.yaml
        assertions:
          - mutated: samples/no-longer-dependent-mutated.yaml
      - name: independent
        object: samples/independent.yaml
        assertions:
          - mutated: samples/independent.yaml
