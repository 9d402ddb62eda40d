apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  securityContext:
    appArmorProfile: { type: Localhost, localhostProfile: shop-web }
  containers:
    - name: app
      image: registry.example/shop/web:1.4
