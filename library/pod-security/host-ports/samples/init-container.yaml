apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  initContainers:
    - name: setup
      image: registry.example/shop/setup:1.0
      ports:
        - containerPort: 22
          hostPort: 22
  containers:
    - name: app
      image: registry.example/shop/web:1.4
