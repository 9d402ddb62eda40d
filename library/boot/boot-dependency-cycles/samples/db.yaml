apiVersion: gatehouse.dev/v1alpha1
kind: BootDependency
metadata:
  name: db
  namespace: shop
spec:
  dependsOn:
    - service: web
      port: 80
