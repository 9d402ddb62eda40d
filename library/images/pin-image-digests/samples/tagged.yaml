apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  initContainers:
    - name: migrate
      image: registry.example:5000/migrate
  containers:
    - name: app
      image: registry.example/shop/web:1.4
  volumes:
    - name: model
      image:
        reference: registry.example/models/ranker:7
