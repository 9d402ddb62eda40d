apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  initContainers:
    - name: logs
      image: registry.example/tools/logs:3
      restartPolicy: Always
  volumes:
    - name: logs
      emptyDir: {}
  containers:
    - name: app
      image: registry.example/shop/web:1.4
