apiVersion: gatehouse.dev/v1alpha1
kind: BootDependency
metadata:
  name: web
  namespace: shop
spec:
  dependsOn:
    - service: cache
      port: 6379
    - host: api
      port: 80
