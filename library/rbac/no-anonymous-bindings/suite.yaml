apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-anonymous-bindings
tests:
  - name: no-anonymous-bindings
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: named-user
        object: samples/named-user.yaml
        assertions:
          - violations: 'no'
      - name: anonymous
        object: samples/anonymous.yaml
        assertions:
          - violations: 1
          - message: grants view to system:anonymous
      - name: unauthenticated
        object: samples/unauthenticated.yaml
        assertions:
          - violations: 1
          - message: to system:unauthenticated
      - name: public-info
        object: samples/public-info.yaml
        assertions:
          - violations: 'no'
      - name: named-like-the-built-in
        object: samples/named-like-the-built-in.yaml
        assertions:
          - violations: 1
          - message: 'grants edit to system:unauthenticated'
      - name: cluster-info
        object: samples/cluster-info.yaml
        assertions:
          - violations: 'no'
      - name: role-named-like-a-public-one
        object: samples/role-named-like-a-public-one.yaml
        assertions:
          - violations: 1
          - message: 'to system:unauthenticated'
