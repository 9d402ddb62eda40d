# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/part-of: gatehouse
  name: configs.config.gatekeeper.sh
spec:
  group: config.gatekeeper.sh
  names:
    kind: Config
    plural: configs
    singular: config
  scope: Namespaced
  versions:
    - name: v1alpha1
      schema:
        openAPIV3Schema:
          description: Cluster-wide settings. Only the one named config, in Gatehouse's namespace, counts.
          properties:
            spec:
              properties:
                match:
                  description: Namespaces that audit, sync, webhook, mutation-webhook or * leave alone.
                  items:
                    properties:
                      excludedNamespaces:
                        items:
                          pattern: ^\*?[-:a-z0-9]*\*?$
                          type: string
                        type: array
                      processes:
                        items:
                          type: string
                        type: array
                    type: object
                  type: array
                readiness:
                  properties:
                    statsEnabled:
                      type: boolean
                  type: object
                sync:
                  properties:
                    syncOnly:
                      description: Kinds to hold in data.inventory, besides those that templates name.
                      items:
                        properties:
                          group:
                            type: string
                          kind:
                            type: string
                          version:
                            type: string
                        type: object
                      type: array
                  type: object
                validation:
                  properties:
                    traces:
                      items:
                        properties:
                          dump:
                            type: string
                          kind:
                            properties:
                              group:
                                type: string
                              kind:
                                type: string
                              version:
                                type: string
                            type: object
                          user:
                            type: string
                        type: object
                      type: array
                  type: object
              type: object
            status:
              type: object
              x-kubernetes-preserve-unknown-fields: true
          type: object
      served: true
      storage: true
      subresources:
        status: {}
