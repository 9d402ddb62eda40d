apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: sidecar-injection
tests:
  - name: log-sidecar
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: plain
        object: samples/plain.yaml
        assertions:
          - mutated: samples/plain-mutated.yaml
      - name: injected
        object: samples/injected.yaml
        assertions:
          - mutated: samples/injected.yaml
      - name: running
        object: samples/running.yaml
        assertions:
          - mutated: samples/running-mutated.yaml
      - name: name-taken
        object: samples/name-taken.yaml
        assertions:
          - mutated: samples/name-taken-mutated.yaml
  - name: jobs
    template: template.yaml
    constraint: samples/constraint-jobs.yaml
    cases:
      - name: job-created
        object: samples/job-created.yaml
        assertions:
          - mutated: samples/job-created-mutated.yaml
      - name: job-suspended
        object: samples/job-suspended.yaml
        assertions:
          - mutated: 'no'
