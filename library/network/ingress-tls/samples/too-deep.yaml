apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: web
  namespace: shop
spec:
  tls:
    - hosts:
        - '*.shop.example'
      secretName: shop
  rules:
    - host: v1.api.shop.example
