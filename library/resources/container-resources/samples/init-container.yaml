apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  initContainers:
    - name: setup
      image: registry.example/shop/setup:1.0
      resources:
        limits:
          memory: 64Mi
  containers:
    - name: app
      image: registry.example/shop/web:1.4
      resources:
        requests:
          cpu: 1
        limits:
          memory: 1G
