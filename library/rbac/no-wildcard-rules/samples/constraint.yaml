apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoWildcardRules
metadata:
  name: no-wildcard-rules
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
