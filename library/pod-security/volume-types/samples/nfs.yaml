apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  volumes:
    - name: share
      nfs:
        server: files.example
        path: /
  containers:
    - name: app
      image: registry.example/shop/web:1.4
