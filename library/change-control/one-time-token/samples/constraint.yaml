apiVersion: constraints.gatekeeper.sh/v1beta1
kind: OneTimeToken
metadata:
  name: one-time-token
spec:
  match:
    kinds:
      - apiGroups:
          - apps
        kinds:
          - Deployment
  parameters:
    exemptUsers:
      - system:serviceaccount:argocd:*
