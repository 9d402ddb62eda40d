apiVersion: gatehouse.dev/v1alpha1
kind: BootDependency
metadata:
  name: api
  namespace: shop
spec:
  dependsOn:
    - service: cache
      port: 6379
    - service: db
      port: 5432
