apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
  annotations:
    original-image.gatehouse.dev/app: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:1.4
spec:
  containers:
    - name: app
      image: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:1.4@sha256:3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f3f
