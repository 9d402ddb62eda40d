apiVersion: v1
kind: List
items:
  - apiVersion: apiextensions.k8s.io/v1
    kind: CustomResourceDefinition
    metadata:
      name: configs.config.gatekeeper.sh
    spec:
      group: config.gatekeeper.sh
      scope: Namespaced
      names: { kind: Config, plural: configs, singular: config }
      versions:
        - name: v1alpha1
          served: true
          storage: true
          subresources: { status: {} }
          schema:
            openAPIV3Schema:
              description: Cluster-wide settings. Only the one named config, in Gatehouse's namespace, counts.
              type: object
              properties:
                status: &status { type: object, x-kubernetes-preserve-unknown-fields: true }
                spec:
                  type: object
                  properties:
                    match:
                      description: Namespaces that audit, sync, webhook, mutation-webhook or * leave alone.
                      type: array
                      items:
                        type: object
                        properties:
                          processes: { type: array, items: { type: string } }
                          excludedNamespaces:
                            type: array
                            items: { type: string, pattern: '^\*?[-:a-z0-9]*\*?$' }
                    sync:
                      type: object
                      properties:
                        syncOnly: &kinds
                          description: Kinds to hold in data.inventory, besides those that templates name.
                          type: array
                          items: &kind
                            type: object
                            properties:
                              group: { type: string }
                              version: { type: string }
                              kind: { type: string }
                    readiness: { type: object, properties: { statsEnabled: { type: boolean } } }
                    validation:
                      type: object
                      properties:
                        traces:
                          type: array
                          items:
                            type: object
                            properties: { user: { type: string }, kind: *kind, dump: { type: string } }

  - apiVersion: apiextensions.k8s.io/v1
    kind: CustomResourceDefinition
    metadata:
      name: syncsets.syncset.gatekeeper.sh
    spec:
      group: syncset.gatekeeper.sh
      scope: Cluster
      names: { kind: SyncSet, plural: syncsets, singular: syncset }
      versions:
        - name: v1alpha1
          served: true
          storage: true
          subresources: { status: {} }
          schema:
            openAPIV3Schema:
              description: Adds kinds to data.inventory.
              type: object
              properties:
                metadata: { type: object, properties: { name: { type: string, maxLength: 63 } } }
                status: *status
                spec: { type: object, properties: { gvks: *kinds } }
