apiVersion: v1
kind: Pod
metadata:
  name: without-owner
spec:
  containers:
    - name: web
      image: nginx:1.27
