apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  containers:
    - name: app
      image: registry.example/shop/web:1.4
      resources:
        requests:
          cpu: 2000m
          memory: '1e3'
        limits:
          memory: 1288490188800m
