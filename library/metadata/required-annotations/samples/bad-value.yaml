apiVersion: v1
kind: Service
metadata:
  name: web
  namespace: shop
  annotations:
    example.com/runbook: none
    example.com/contact: shop
