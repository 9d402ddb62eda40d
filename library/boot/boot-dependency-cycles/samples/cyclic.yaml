apiVersion: gatehouse.dev/v1alpha1
kind: BootDependency
metadata:
  name: web
  namespace: shop
spec:
  dependsOn:
    - service: api
      port: 80
