apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: vault
spec:
  containers:
    - name: app
      image: registry.example/shop/web:1.4@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
