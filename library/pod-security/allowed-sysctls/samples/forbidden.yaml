apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  securityContext:
    sysctls:
      - name: net.ipv4.ip_forward
        value: '1'
  containers:
    - name: app
      image: registry.example/shop/web:1.4
