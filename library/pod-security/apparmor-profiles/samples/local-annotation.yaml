apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
  annotations:
    container.apparmor.security.beta.kubernetes.io/app: localhost/shop-web
spec:
  containers:
    - name: app
      image: registry.example/shop/web:1.4
