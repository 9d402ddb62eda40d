apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: volume-types
tests:
  - name: portable-volumes
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: portable
        object: samples/portable.yaml
        assertions:
          - violations: 'no'
      - name: nfs
        object: samples/nfs.yaml
        assertions:
          - violations: 1
          - message: volume "share" is of type nfs
      - name: other-driver
        object: samples/other-driver.yaml
        assertions:
          - violations: 1
          - message: uses the driver hostpath.csi.k8s.io
