apiVersion: example.com/v1alpha1
kind: Database
metadata: { name: orders, namespace: default }
spec: { hostPort: 'db:5432', size: 10Gi }
