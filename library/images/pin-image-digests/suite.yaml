apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: pin-image-digests
tests:
  - name: pin-digests
    template: template.yaml
    constraint: samples/constraint.yaml
    providers:
      - name: gatehouse.dev/digests
        items:
          - key: registry.example/shop/web:1.4
            value: sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
          - key: registry.example:5000/migrate
            value: sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
          - key: registry.example/tools/debug:2.0
            value: sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
          - key: registry.example/models/ranker:7
            value: sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
          - key: registry.example/shop/web:typo
            error: registry.example has no such image
    cases:
      - name: tagged
        object: samples/tagged.yaml
        assertions:
          - mutated: samples/tagged-mutated.yaml
      - name: not-mutated
        object: samples/tagged.yaml
        assertions:
          - violations: 3
          - message: volume "model" .* is not pinned; append @sha256:7a
      - name: pinned
        object: samples/tagged-mutated.yaml
        assertions:
          - mutated: 'no'
          - violations: 'no'
      - name: exempt
        object: samples/exempt.yaml
        assertions:
          - mutated: 'no'
          - violations: 'no'
      - name: unknown-tag
        object: samples/unknown-tag.yaml
        assertions:
          - violations: 1
          - message: 'container "app" .* could not be pinned: registry.example has no such image'
      - name: image-unchanged
        object: samples/image-unchanged.yaml
        assertions:
          - mutated: 'no'
          - violations: 'no'
      - name: image-changed
        object: samples/image-changed.yaml
        assertions:
          - mutated: samples/image-changed-mutated.yaml
      - name: debug
        object: samples/debug.yaml
        assertions:
          - mutated: samples/debug-mutated.yaml
      - name: registry-down
        object: samples/image-changed.yaml
        providers:
          - name: gatehouse.dev/digests
            systemError: 'the provider "gatehouse.dev/digests" failed: connection refused'
        assertions:
          - violations: 1
          - message: 'could not be pinned: the provider "gatehouse.dev/digests" failed'
  - name: best-effort
    template: template.yaml
    constraint: samples/constraint-best-effort.yaml
    providers:
      - name: gatehouse.dev/digests
        systemError: 'the provider "gatehouse.dev/digests" failed: connection refused'
    cases:
      - name: registry-down
        object: samples/tagged.yaml
        assertions:
          - mutated: 'no'
          - violations: 'no'
