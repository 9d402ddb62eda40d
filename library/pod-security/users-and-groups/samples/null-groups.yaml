apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  securityContext:
    runAsUser: 1000
    runAsGroup: 1000
    fsGroup: null
    supplementalGroups: null
  containers:
    - name: app
      image: registry.example/shop/web:1.4
