# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gatehouse-webhook
  labels:
    app.kubernetes.io/name: gatehouse
    app.kubernetes.io/version: 0.1.0
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: gatehouse
      app.kubernetes.io/component: webhook
