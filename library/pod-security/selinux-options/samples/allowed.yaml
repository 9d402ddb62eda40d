apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  securityContext:
    seLinuxOptions:
      type: container_t
      level: s0:c1,c2
  containers:
    - name: app
      image: registry.example/shop/web:1.4
