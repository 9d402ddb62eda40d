apiVersion: constraints.gatekeeper.sh/v1beta1
kind: MyPolicy
metadata:
  name: my-policy
spec:
  # Start with warn or dryrun to see what a cluster already holds.
  enforcementAction: deny
  match:
    kinds:
      - apiGroups: ['']
        kinds: [Pod]
  parameters:
    labels: [owner]
