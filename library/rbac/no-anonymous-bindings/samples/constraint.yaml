apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoAnonymousBindings
metadata:
  name: nothing-for-anonymous
spec:
  match:
    kinds:
      - apiGroups:
          - rbac.authorization.k8s.io
        kinds:
          - RoleBinding
          - ClusterRoleBinding
  parameters:
    publicRoles:
      - system:public-info-viewer
      - kube-public/kubeadm:bootstrap-signer-clusterinfo
