apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: image-pull-secrets
tests:
  - name: private-registry
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: private-image
        object: samples/private-image.yaml
        assertions:
          - mutated: samples/private-image-mutated.yaml
      - name: no-secrets-yet
        object: samples/no-secrets-yet.yaml
        assertions:
          - mutated: samples/no-secrets-yet-mutated.yaml
      - name: public-image
        object: samples/public-image.yaml
        assertions:
          - mutated: samples/public-image.yaml
