apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  volumes:
    - name: data
      hostPath:
        path: /foo/bar\..\..\etc
  containers:
    - name: app
      image: registry.example/shop/web:1.4
