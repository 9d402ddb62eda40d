apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  volumes:
    - name: settings
      configMap:
        name: web
    - name: scratch
    - name: keys
      csi:
        driver: secrets-store.csi.k8s.io
  containers:
    - name: app
      image: registry.example/shop/web:1.4
