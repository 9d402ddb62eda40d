apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  volumes:
    - name: host
      hostPath:
        path: /foo/bar
  containers:
    - name: app
      image: registry.example/shop/web:1.4
      volumeMounts:
        - name: host
          mountPath: /host
