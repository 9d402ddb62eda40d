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
        capabilities:
          add:
            - SYS_ADMIN
  containers:
    - name: app
      image: registry.example/shop/web:1.4
