apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
  annotations:
    add-labels: env:prod, team:dev
spec:
  containers:
    - name: app
      image: registry.example/shop/web:1.4
