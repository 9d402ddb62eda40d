apiVersion: batch/v1
kind: Job
metadata:
  name: web
  namespace: shop
spec:
  suspend: false
  template:
    spec:
      containers:
        - name: app
          image: registry.example/shop/web:1.4
