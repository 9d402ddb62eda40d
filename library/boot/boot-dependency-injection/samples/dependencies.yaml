apiVersion: gatehouse.dev/v1alpha1
kind: BootDependency
metadata:
  name: web
  namespace: shop
spec:
  dependsOn:
    - service: db
      port: 5432
      timeout: 1m30s
    - host: auth.example
      port: 443
      httpScheme: https
      httpPath: /healthz
      httpMethod: HEAD
      httpHeaders:
        - name: X-Probe
          value: $(HOME)
      httpExpectedStatuses:
        - 204
      insecure: true
    - service: db
      port: 9187
