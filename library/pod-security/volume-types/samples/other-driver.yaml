apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  volumes:
    - name: disk
      csi:
        driver: hostpath.csi.k8s.io
  containers:
    - name: app
      image: registry.example/shop/web:1.4
