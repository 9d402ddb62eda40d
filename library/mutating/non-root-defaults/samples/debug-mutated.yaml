apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  containers:
    - name: app
      image: registry.example/shop/web:1.4
      securityContext:
        runAsUser: 500
  ephemeralContainers:
    - name: debugger
      image: registry.example/tools/debug:2.0
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
