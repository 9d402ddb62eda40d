apiVersion: v1
kind: Service
metadata:
  name: web
  namespace: shop
  annotations:
    example.com/runbook: https://wiki.example/web
    example.com/contact: shop
