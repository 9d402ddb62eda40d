apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoAdminBindings
metadata:
  name: guard-cluster-admin
spec:
  match:
    kinds:
      - apiGroups:
          - rbac.authorization.k8s.io
        kinds:
          - RoleBinding
          - ClusterRoleBinding
  parameters:
    allowedGroups:
      - system:masters
