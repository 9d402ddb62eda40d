apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoDefaultServiceAccount
metadata:
  name: no-default-service-account
spec:
  match:
    kinds:
      - apiGroups:
          - ''
        kinds:
          - Pod
      - apiGroups:
          - rbac.authorization.k8s.io
        kinds:
          - RoleBinding
          - ClusterRoleBinding
  parameters:
    exemptNames:
      - system:service-account-issuer-discovery
