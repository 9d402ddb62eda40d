apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  containers:
    - name: c1
      image: registry.example/shop/web:1.4
    - name: c2
      image: localhost:5000/web
    - name: c3
      image: ghcr.io/myorg/tools/cli@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
    - name: c4
      image: myorg/app:2
    - name: c5
      image: index.docker.io/myorg/app
    - name: c6
      image: nginx:1.29
    - name: c7
      image: docker.io/nginx
