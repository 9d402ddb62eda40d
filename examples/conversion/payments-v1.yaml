apiVersion: example.com/v1
kind: Database
metadata: { name: payments, namespace: default }
spec: { host: db, port: 5432, tls: true, storage: { size: 1Ti, class: fast } }
