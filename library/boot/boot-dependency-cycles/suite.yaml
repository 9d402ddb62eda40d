apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: boot-dependency-cycles
tests:
  - name: no-boot-cycles
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: acyclic
        object: samples/acyclic.yaml
        inventory:
          - samples/api.yaml
          - samples/db.yaml
        assertions:
          - violations: 'no'
      - name: cyclic
        object: samples/cyclic.yaml
        inventory:
          - samples/api.yaml
          - samples/db.yaml
        assertions:
          - violations: 1
          - message: 'cycle: web -> api -> db -> web; remove'
      - name: itself
        object: samples/itself.yaml
        assertions:
          - violations: 1
          - message: 'cycle: web -> web; remove'
      - name: breaking-a-stored-cycle
        object: samples/breaking-a-stored-cycle.yaml
        inventory:
          - samples/api.yaml
          - samples/db.yaml
        assertions:
          - violations: 'no'
