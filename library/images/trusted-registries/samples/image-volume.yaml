apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  volumes:
    - name: model
      image:
        reference: evil.example/model
  containers:
    - name: app
      image: registry.example/shop/web:1.4
