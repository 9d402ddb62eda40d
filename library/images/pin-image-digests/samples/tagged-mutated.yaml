apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
  annotations:
    original-image.gatehouse.dev/app: registry.example/shop/web:1.4
    original-image.gatehouse.dev/migrate: registry.example:5000/migrate
    original-volume-image.gatehouse.dev/model: registry.example/models/ranker:7
spec:
  initContainers:
    - name: migrate
      image: registry.example:5000/migrate@sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
  containers:
    - name: app
      image: registry.example/shop/web@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
  volumes:
    - name: model
      image:
        reference: registry.example/models/ranker@sha256:7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a7a
