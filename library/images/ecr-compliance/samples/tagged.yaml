apiVersion: v1
kind: Pod
metadata:
  name: web
  namespace: shop
spec:
  containers:
    - name: app
      image: 111122223333.dkr.ecr.eu-west-1.amazonaws.com/web:1.4
