apiVersion: example.com/v1
kind: Database
metadata: { name: orders, namespace: default }
spec: { host: db, port: 5432, storage: { size: 10Gi } }
