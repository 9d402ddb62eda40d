apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: ecr-compliance
tests:
  - name: ecr-compliance
    template: template.yaml
    constraint: samples/constraint.yaml
    providers:
      - name: gatehouse.dev/ecr-repositories
        items:
          - key: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web
            value:
              exists: true
              imageTagMutability: IMMUTABLE
              scanOnPush: true
          - key: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/scratch
            value:
              exists: true
              imageTagMutability: MUTABLE
              scanOnPush: false
          - key: 444455556666.dkr.ecr.eu-west-1.amazonaws.com/web
            value:
              exists: false
      - name: gatehouse.dev/ecr
        items:
          - key: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:1.4
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:1.4@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/scratch@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:0.9@sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
            value:
              status: rejected
              digest: sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
              reason: it has 2 CRITICAL findings
          - key: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:new@sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
            value:
              status: report_not_available
              digest: sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
              reason: no scan of it has finished
    cases:
      - name: tagged
        object: samples/tagged.yaml
        assertions:
          - mutated: samples/tagged-mutated.yaml
      - name: compliant
        object: samples/tagged-mutated.yaml
        assertions:
          - mutated: 'no'
          - violations: 'no'
      - name: exempt
        object: samples/exempt.yaml
        assertions:
          - violations: 'no'
      - name: lookalike
        object: samples/lookalike.yaml
        assertions:
          - violations: 1
          - message: is not in one of your ECR registries
      - name: other-account
        object: samples/other-account.yaml
        assertions:
          - violations: 1
          - message: is not in one of your ECR registries
      - name: lax-repository
        object: samples/lax-repository.yaml
        assertions:
          - violations: 2
          - message: make them IMMUTABLE
          - message: without scan on push
      - name: critical
        object: samples/critical.yaml
        assertions:
          - violations: 1
          - message: container "migrate" .* 2 CRITICAL findings
      - name: pending
        object: samples/pending.yaml
        assertions:
          - violations: 1
          - message: has no scan report yet
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger" .* is not in one
      - name: ecr-down
        object: samples/tagged.yaml
        providers:
          - name: gatehouse.dev/ecr-repositories
            systemError: 'the provider "gatehouse.dev/ecr-repositories" failed: connection refused'
          - name: gatehouse.dev/ecr
            systemError: 'the provider "gatehouse.dev/ecr" failed: connection refused'
        assertions:
          - violations: 2
          - message: 'could not be scanned: the provider "gatehouse.dev/ecr" failed'
  - name: lenient
    template: template.yaml
    constraint: samples/constraint-lenient.yaml
    providers:
      - name: gatehouse.dev/ecr-repositories
        systemError: 'the provider "gatehouse.dev/ecr-repositories" failed: connection refused'
      - name: gatehouse.dev/ecr
        systemError: 'the provider "gatehouse.dev/ecr" failed: connection refused'
    cases:
      - name: ecr-down
        object: samples/tagged.yaml
        assertions:
          - violations: 'no'
      - name: lookalike
        object: samples/lookalike.yaml
        assertions:
          - violations: 1
          - message: is not in one
