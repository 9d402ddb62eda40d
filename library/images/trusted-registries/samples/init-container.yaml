apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  initContainers:
    - name: setup
      image: busybox
  containers:
    - name: app
      image: registry.example/shop/web:1.4
