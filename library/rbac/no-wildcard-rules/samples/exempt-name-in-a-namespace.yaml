apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: cluster-admin
  namespace: shop
rules:
  - apiGroups:
      - apps
    resources:
      - '*/scale'
    verbs:
      - update
