apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
  namespace: shop
spec:
  selector:
    matchLabels:
      app: web
  template:
    metadata:
      labels:
        app: web
    spec:
      initContainers:
        - name: setup
          image: registry.example/shop/setup:1.0
      containers:
        - name: app
          image: registry.example/shop/web:1.4
