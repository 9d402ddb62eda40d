apiVersion: v1
kind: Pod
metadata:
  name: with-owner
  labels:
    owner: payments
spec:
  containers:
    - name: web
      image: nginx:1.27
