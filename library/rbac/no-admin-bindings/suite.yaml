apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-admin-bindings
tests:
  - name: no-admin-bindings
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: viewer
        object: samples/viewer.yaml
        assertions:
          - violations: 'no'
      - name: exempt
        object: samples/exempt.yaml
        assertions:
          - violations: 'no'
      - name: cluster-wide
        object: samples/cluster-wide.yaml
        assertions:
          - violations: 1
          - message: grants cluster-admin
      - name: in-a-namespace
        object: samples/in-a-namespace.yaml
        assertions:
          - violations: 1
          - message: grants cluster-admin
      - name: added-to-the-built-in
        object: samples/added-to-the-built-in.yaml
        assertions:
          - violations: 1
          - message: 'grants cluster-admin to the User "ada"'
      - name: user-named-like-the-group
        object: samples/user-named-like-the-group.yaml
        assertions:
          - violations: 1
          - message: 'to the User "system:masters"'
  - name: exempt-binding
    template: template.yaml
    constraint: samples/constraint-exempt-binding.yaml
    cases:
      - name: cluster-wide
        object: samples/cluster-wide.yaml
        assertions:
          - violations: 'no'
      - name: in-a-namespace
        object: samples/in-a-namespace.yaml
        assertions:
          - violations: 1
          - message: 'grants cluster-admin'
