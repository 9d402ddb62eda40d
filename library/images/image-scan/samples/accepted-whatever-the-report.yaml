apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: vault
spec:
  containers:
    - name: app
      image: registry.example/tools/debug@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
