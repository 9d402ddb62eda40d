apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  securityContext:
    sysctls:
      - name: kernel.msgmax
        value: '1'
  containers:
    - name: app
      image: registry.example/shop/web:1.4
