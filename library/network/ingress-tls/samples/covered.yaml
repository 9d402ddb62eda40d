apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: web
  namespace: shop
spec:
  tls:
    - hosts:
        - shop.example
        - '*.shop.example'
      secretName: shop
  rules:
    - host: shop.example
    - host: api.shop.example
