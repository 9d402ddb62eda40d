apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  securityContext:
    seccompProfile:
      type: RuntimeDefault
  initContainers:
    - name: setup
      image: registry.example/shop/setup:1.0
      securityContext:
        seccompProfile:
          type: Unconfined
  containers:
    - name: app
      image: registry.example/shop/web:1.4
