apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: trusted-registries
tests:
  - name: trusted-registries
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: trusted
        object: samples/trusted.yaml
        assertions:
          - violations: 'no'
      - name: official-image
        object: samples/official-image.yaml
        assertions:
          - violations: 1
          - message: from docker.io/library/redis
      - name: lookalike-account
        object: samples/lookalike-account.yaml
        assertions:
          - violations: 1
          - message: from docker.io/myorg-other/app
      - name: lookalike-registry
        object: samples/lookalike-registry.yaml
        assertions:
          - violations: 1
          - message: from registry.example.evil.io/app
      - name: other-port
        object: samples/other-port.yaml
        assertions:
          - violations: 1
          - message: from registry.example:5000/app
      - name: registry-as-image-name
        object: samples/registry-as-image-name.yaml
        assertions:
          - violations: 1
          - message: from docker.io/library/registry.example
      - name: path-traversal
        object: samples/path-traversal.yaml
        assertions:
          - violations: 1
          - message: no valid image reference
      - name: init-container
        object: samples/init-container.yaml
        assertions:
          - violations: 1
          - message: container "setup" pulls "busybox"
      - name: image-volume
        object: samples/image-volume.yaml
        assertions:
          - violations: 1
          - message: volume "model" pulls
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger" pulls
  - name: official-images
    template: template.yaml
    constraint: samples/constraint-official-images.yaml
    cases:
      - name: official-image
        object: samples/official-image.yaml
        assertions:
          - violations: 'no'
      - name: image-id
        object: samples/image-id.yaml
        assertions:
          - violations: 1
          - message: 'is no valid image reference'
      - name: bare-image-id
        object: samples/bare-image-id.yaml
        assertions:
          - violations: 1
          - message: 'is no valid image reference'
