apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: image-scan
tests:
  - name: scanned-images
    template: template.yaml
    constraint: samples/constraint.yaml
    providers:
      - name: gatehouse.dev/anchore
        items:
          - key: registry.example/shop/web:1.4
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: registry.example/shop/web:1.4@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: registry.example/shop/web:1.4@sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: registry.example/shop/web:0.9@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: rejected
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: it fails the scanner's policy
          - key: registry.example/shop/web:new@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: report_not_available
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: its analysis has not finished
          - key: registry.example/shop/web:broken@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: scan_failed
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: its analysis failed
    cases:
      - name: tagged
        object: samples/tagged.yaml
        assertions:
          - mutated: samples/tagged-mutated.yaml
      - name: not-mutated
        object: samples/tagged.yaml
        assertions:
          - violations: 1
          - message: is not pinned to the digest that was scanned; use @sha256:3f
      - name: accepted
        object: samples/tagged-mutated.yaml
        assertions:
          - mutated: 'no'
          - violations: 'no'
      - name: index
        object: samples/index.yaml
        assertions:
          - mutated: samples/index-mutated.yaml
      - name: rejected
        object: samples/rejected.yaml
        assertions:
          - violations: 1
          - message: container "migrate" .* gatehouse.dev/anchore rejects
      - name: pending
        object: samples/pending.yaml
        assertions:
          - violations: 1
          - message: has no scan report yet
      - name: failed
        object: samples/failed.yaml
        assertions:
          - violations: 1
          - message: 'could not be scanned: its analysis failed'
      - name: scanner-down
        object: samples/tagged.yaml
        providers:
          - name: gatehouse.dev/anchore
            systemError: 'the provider "gatehouse.dev/anchore" failed: connection refused'
        assertions:
          - violations: 1
          - message: 'could not be scanned: the provider "gatehouse.dev/anchore" failed'
      - name: not-scanned
        object: samples/not-scanned.yaml
        assertions:
          - mutated: 'no'
          - violations: 'no'
      - name: malformed
        object: samples/malformed.yaml
        assertions:
          - violations: 1
          - message: is no image reference
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger" .* rejects
  - name: lenient
    template: template.yaml
    constraint: samples/constraint-lenient.yaml
    providers:
      - name: gatehouse.dev/anchore
        items:
          - key: registry.example/shop/web:1.4
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: registry.example/shop/web:1.4@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: registry.example/shop/web:1.4@sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
            value:
              status: accepted
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: ''
          - key: registry.example/shop/web:0.9@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: rejected
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: it fails the scanner's policy
          - key: registry.example/shop/web:new@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: report_not_available
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: its analysis has not finished
          - key: registry.example/shop/web:broken@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: scan_failed
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: its analysis failed
    cases:
      - name: pending
        object: samples/pending.yaml
        assertions:
          - violations: 'no'
      - name: failed
        object: samples/failed.yaml
        assertions:
          - violations: 'no'
      - name: scanner-down
        object: samples/tagged.yaml
        providers:
          - name: gatehouse.dev/anchore
            systemError: 'the provider "gatehouse.dev/anchore" failed: connection refused'
        assertions:
          - violations: 'no'
      - name: rejected
        object: samples/rejected.yaml
        assertions:
          - violations: 1
          - message: rejects
  - name: overrides
    template: template.yaml
    constraint: samples/constraint-overrides.yaml
    providers:
      - name: gatehouse.dev/anchore
        items:
          - key: registry.example/shop/web:0.9@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: rejected
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: it fails the scanner's policy
          - key: registry.example/shop/web:new@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: report_not_available
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: its analysis has not finished
          - key: registry.example/tools/debug@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
            value:
              status: rejected
              digest: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
              reason: it fails the scanner's policy
    cases:
      - name: global-default
        object: samples/global-default.yaml
        assertions:
          - violations: 1
          - message: the pre-scan rules reject
      - name: namespace-default
        object: samples/namespace-default.yaml
        assertions:
          - violations: 'no'
      - name: global-prefix
        object: samples/global-prefix.yaml
        assertions:
          - violations: 1
          - message: the pre-scan rules reject
      - name: namespace-prefix
        object: samples/namespace-prefix.yaml
        assertions:
          - violations: 'no'
      - name: official-image
        object: samples/official-image.yaml
        assertions:
          - violations: 'no'
      - name: accepted-whatever-the-report
        object: samples/accepted-whatever-the-report.yaml
        assertions:
          - violations: 'no'
      - name: rejected-whatever-the-report
        object: samples/rejected-whatever-the-report.yaml
        assertions:
          - violations: 1
          - message: the scan rules reject
      - name: pending-in-dev
        object: samples/pending-in-dev.yaml
        assertions:
          - violations: 'no'
      - name: pending-elsewhere
        object: samples/pending.yaml
        assertions:
          - violations: 1
          - message: has no scan report yet
