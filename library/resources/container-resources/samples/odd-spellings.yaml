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
        requests: { cpu: '.5', memory: '+1E3' }
        limits: { cpu: '2.', memory: '1e+9' }
