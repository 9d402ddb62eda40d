apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: apparmor-profiles
tests:
  - name: apparmor-profiles
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: unset
        object: samples/unset.yaml
        assertions:
          - violations: 'no'
      - name: local-profile
        object: samples/local-profile.yaml
        assertions:
          - violations: 'no'
      - name: unconfined
        object: samples/unconfined.yaml
        assertions:
          - violations: 1
          - message: the Pod sets the AppArmor profile "unconfined"
      - name: annotation
        object: samples/annotation.yaml
        assertions:
          - violations: 1
          - message: the annotation .* "localhost/other"
      - name: debug
        object: samples/debug.yaml
        assertions:
          - violations: 1
          - message: container "debugger"
  - name: own-profile-only
    template: template.yaml
    constraint: samples/constraint-own-profile-only.yaml
    cases:
      - name: unset
        object: samples/unset.yaml
        assertions:
          - violations: 1
          - message: 'container "app" has the default AppArmor profile'
      - name: inherited
        object: samples/inherited.yaml
        assertions:
          - violations: 'no'
      - name: local-annotation
        object: samples/local-annotation.yaml
        assertions:
          - violations: 'no'
