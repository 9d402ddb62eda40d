apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  securityContext:
    runAsUser: 1000
    runAsGroup: 1000
  initContainers:
    - name: setup
      image: registry.example/shop/setup:1.0
      securityContext:
        runAsUser: 0
  containers:
    - name: app
      image: registry.example/shop/web:1.4
