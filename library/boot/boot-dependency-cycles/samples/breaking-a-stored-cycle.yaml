apiVersion: gatehouse.dev/v1alpha1
kind: BootDependency
metadata:
  name: db
  namespace: shop
spec:
  dependsOn:
    - service: cache
      port: 6379
