apiVersion: test.gatekeeper.sh/v1alpha1
kind: Suite
metadata:
  name: no-exec-into-privileged
tests:
  - name: no-exec-into-privileged
    template: template.yaml
    constraint: samples/constraint.yaml
    cases:
      - name: exec
        object: samples/exec.yaml
        providers:
          - name: gatehouse.dev/pods
            items:
              - key: shop/web
                value:
                  apiVersion: v1
                  kind: Pod
                  metadata:
                    name: web
                    namespace: shop
                  spec:
                    containers:
                      - name: app
                        image: registry.example/shop/web:1.4
        assertions:
          - violations: 'no'
      - name: exec-into-privileged
        object: samples/exec-into-privileged.yaml
        providers:
          - name: gatehouse.dev/pods
            items:
              - key: shop/web
                value:
                  apiVersion: v1
                  kind: Pod
                  metadata:
                    name: web
                    namespace: shop
                  spec:
                    initContainers:
                      - name: setup
                        image: registry.example/shop/setup:1.0
                        securityContext:
                          privileged: true
                    containers:
                      - name: app
                        image: registry.example/shop/web:1.4
        assertions:
          - violations: 1
          - message: has the privileged container "setup"
      - name: attach-to-host-network
        object: samples/attach-to-host-network.yaml
        providers:
          - name: gatehouse.dev/pods
            items:
              - key: shop/web
                value:
                  apiVersion: v1
                  kind: Pod
                  metadata:
                    name: web
                    namespace: shop
                  spec:
                    hostNetwork: true
                    containers:
                      - name: app
                        image: registry.example/shop/web:1.4
        assertions:
          - violations: 1
          - message: sets hostNetwork
      - name: exec-into-missing
        object: samples/exec-into-missing.yaml
        providers:
          - name: gatehouse.dev/pods
            items:
              - key: shop/web
                error: the Pod does not exist
        assertions:
          - violations: 1
          - message: 'could not be checked: the Pod does not exist'
      - name: exec-while-lookup-fails
        object: samples/exec-while-lookup-fails.yaml
        providers:
          - name: gatehouse.dev/pods
            systemError: connection refused
        assertions:
          - violations: 1
          - message: 'could not be checked: connection refused'
