# The hand-written part of the ClusterServiceVersion. `npm run generate:deploy` adds the rest from the chart.
displayName: Gatehouse
description: |
  A Kubernetes admission policy engine that runs Gatekeeper's templates, constraints and mutators unchanged.

  OLM fixes the webhooks' rules, so policies are enforced at admission only for the groups that this bundle
  names, and the webhooks fail open. Install the Helm chart for rules that follow the policies and fail closed.
keywords: [admission, policy, gatekeeper, rego, cel]
maturity: alpha
provider: { name: Gatehouse }
installModes:
  - { type: OwnNamespace, supported: false }
  - { type: SingleNamespace, supported: false }
  - { type: MultiNamespace, supported: false }
  - { type: AllNamespaces, supported: true }
# OLM cannot exempt Gatehouse's own namespace, so failing closed on Pods would keep it from ever starting again.
webhookdefinitions:
  - generateName: validation.gatekeeper.sh
    type: ValidatingAdmissionWebhook
    webhookPath: /v1/admit
    failurePolicy: Ignore
    sideEffects: NoneOnDryRun
    rules:
      - &core
        apiGroups: ['']
        apiVersions: [v1]
        operations: [CREATE, UPDATE]
        resources:
          - configmaps
          - limitranges
          - namespaces
          - persistentvolumeclaims
          - persistentvolumes
          - pods
          - pods/ephemeralcontainers
          - pods/resize
          - replicationcontrollers
          - replicationcontrollers/scale
          - resourcequotas
          - secrets
          - serviceaccounts
          - services
      - &named
        apiGroups:
          [apps, autoscaling, batch, networking.k8s.io, policy, rbac.authorization.k8s.io, storage.k8s.io]
        apiVersions: ['*']
        operations: [CREATE, UPDATE]
        resources: ['*', '*/scale']
      - apiGroups:
          - config.gatekeeper.sh
          - constraints.gatekeeper.sh
          - expansion.gatekeeper.sh
          - externaldata.gatekeeper.sh
          - gatehouse.dev
          - mutations.gatekeeper.sh
          - syncset.gatekeeper.sh
          - templates.gatekeeper.sh
        apiVersions: ['*']
        operations: [CREATE, UPDATE]
        resources: ['*']
  - generateName: mutation.gatekeeper.sh
    type: MutatingAdmissionWebhook
    webhookPath: /v1/mutate
    failurePolicy: Ignore
    sideEffects: NoneOnDryRun
    reinvocationPolicy: IfNeeded
    rules: [*core, *named]
