apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoWildcardRules
metadata:
  name: roles-without-wildcards
spec:
  match:
    kinds:
      - apiGroups:
          - rbac.authorization.k8s.io
        kinds:
          - Role
          - ClusterRole
  parameters:
    exemptNames:
      - cluster-admin
