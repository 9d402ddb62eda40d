# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/part-of: gatehouse
  name: assign.mutations.gatekeeper.sh
spec:
  group: mutations.gatekeeper.sh
  names:
    kind: Assign
    plural: assign
    singular: assign
  scope: Cluster
  versions:
    - name: v1
      schema:
        openAPIV3Schema:
          description: Sets a field outside metadata.
          properties:
            metadata:
              properties:
                name:
                  maxLength: 63
                  type: string
              type: object
            spec:
              properties:
                applyTo:
                  description: The exact types whose shape the location fits.
                  items:
                    properties:
                      groups:
                        items:
                          type: string
                        type: array
                      kinds:
                        items:
                          type: string
                        type: array
                      operations:
                        items:
                          enum:
                            - CREATE
                            - UPDATE
                            - '*'
                          type: string
                        type: array
                      versions:
                        items:
                          type: string
                        type: array
                    type: object
                  type: array
                location:
                  description: 'The field to change, such as spec.containers[name: *].image.'
                  type: string
                match:
                  description: Selects objects. Every field that is given must agree.
                  properties:
                    excludedNamespaces:
                      description: Names, which may start or end with *.
                      items:
                        pattern: ^\*?[-:a-z0-9]*\*?$
                        type: string
                      type: array
                    kinds:
                      items:
                        properties:
                          apiGroups:
                            items:
                              type: string
                            type: array
                          kinds:
                            items:
                              type: string
                            type: array
                        type: object
                      type: array
                    labelSelector:
                      properties:
                        matchExpressions:
                          items:
                            properties:
                              key:
                                type: string
                              operator:
                                type: string
                              values:
                                items:
                                  type: string
                                type: array
                            required:
                              - key
                              - operator
                            type: object
                          type: array
                        matchLabels:
                          additionalProperties:
                            type: string
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                    name:
                      description: A name, which may start or end with *.
                      pattern: ^\*?[-:.a-z0-9]*\*?$
                      type: string
                    namespaceSelector:
                      properties:
                        matchExpressions:
                          items:
                            properties:
                              key:
                                type: string
                              operator:
                                type: string
                              values:
                                items:
                                  type: string
                                type: array
                            required:
                              - key
                              - operator
                            type: object
                          type: array
                        matchLabels:
                          additionalProperties:
                            type: string
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                    namespaces:
                      description: Names, which may start or end with *.
                      items:
                        pattern: ^\*?[-:a-z0-9]*\*?$
                        type: string
                      type: array
                    scope:
                      description: Cluster, Namespaced or *.
                      type: string
                    source:
                      description: Whether objects made by expansion count, or only they.
                      enum:
                        - All
                        - Generated
                        - Original
                      type: string
                  type: object
                parameters:
                  properties:
                    assign:
                      description: Exactly one of value, fromMetadata and externalData.
                      properties:
                        externalData:
                          properties:
                            dataSource:
                              default: ValueAtLocation
                              enum:
                                - ValueAtLocation
                                - Username
                              type: string
                            default:
                              type: string
                            failurePolicy:
                              default: Fail
                              enum:
                                - UseDefault
                                - Ignore
                                - Fail
                              type: string
                            provider:
                              type: string
                          required:
                            - provider
                          type: object
                        fromMetadata:
                          properties:
                            field:
                              description: name or namespace.
                              type: string
                          type: object
                        value:
                          x-kubernetes-preserve-unknown-fields: true
                      type: object
                    pathTests:
                      description: Conditions on prefixes of the location. All must hold.
                      items:
                        properties:
                          condition:
                            enum:
                              - MustExist
                              - MustNotExist
                            type: string
                          subPath:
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
    - name: v1beta1
      schema:
        openAPIV3Schema:
          description: Sets a field outside metadata.
          properties:
            metadata:
              properties:
                name:
                  maxLength: 63
                  type: string
              type: object
            spec:
              properties:
                applyTo:
                  description: The exact types whose shape the location fits.
                  items:
                    properties:
                      groups:
                        items:
                          type: string
                        type: array
                      kinds:
                        items:
                          type: string
                        type: array
                      operations:
                        items:
                          enum:
                            - CREATE
                            - UPDATE
                            - '*'
                          type: string
                        type: array
                      versions:
                        items:
                          type: string
                        type: array
                    type: object
                  type: array
                location:
                  description: 'The field to change, such as spec.containers[name: *].image.'
                  type: string
                match:
                  description: Selects objects. Every field that is given must agree.
                  properties:
                    excludedNamespaces:
                      description: Names, which may start or end with *.
                      items:
                        pattern: ^\*?[-:a-z0-9]*\*?$
                        type: string
                      type: array
                    kinds:
                      items:
                        properties:
                          apiGroups:
                            items:
                              type: string
                            type: array
                          kinds:
                            items:
                              type: string
                            type: array
                        type: object
                      type: array
                    labelSelector:
                      properties:
                        matchExpressions:
                          items:
                            properties:
                              key:
                                type: string
                              operator:
                                type: string
                              values:
                                items:
                                  type: string
                                type: array
                            required:
                              - key
                              - operator
                            type: object
                          type: array
                        matchLabels:
                          additionalProperties:
                            type: string
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                    name:
                      description: A name, which may start or end with *.
                      pattern: ^\*?[-:.a-z0-9]*\*?$
                      type: string
                    namespaceSelector:
                      properties:
                        matchExpressions:
                          items:
                            properties:
                              key:
                                type: string
                              operator:
                                type: string
                              values:
                                items:
                                  type: string
                                type: array
                            required:
                              - key
                              - operator
                            type: object
                          type: array
                        matchLabels:
                          additionalProperties:
                            type: string
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                    namespaces:
                      description: Names, which may start or end with *.
                      items:
                        pattern: ^\*?[-:a-z0-9]*\*?$
                        type: string
                      type: array
                    scope:
                      description: Cluster, Namespaced or *.
                      type: string
                    source:
                      description: Whether objects made by expansion count, or only they.
                      enum:
                        - All
                        - Generated
                        - Original
                      type: string
                  type: object
                parameters:
                  properties:
                    assign:
                      description: Exactly one of value, fromMetadata and externalData.
                      properties:
                        externalData:
                          properties:
                            dataSource:
                              default: ValueAtLocation
                              enum:
                                - ValueAtLocation
                                - Username
                              type: string
                            default:
                              type: string
                            failurePolicy:
                              default: Fail
                              enum:
                                - UseDefault
                                - Ignore
                                - Fail
                              type: string
                            provider:
                              type: string
                          required:
                            - provider
                          type: object
                        fromMetadata:
                          properties:
                            field:
                              description: name or namespace.
                              type: string
                          type: object
                        value:
                          x-kubernetes-preserve-unknown-fields: true
                      type: object
                    pathTests:
                      description: Conditions on prefixes of the location. All must hold.
                      items:
                        properties:
                          condition:
                            enum:
                              - MustExist
                              - MustNotExist
                            type: string
                          subPath:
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
      storage: false
      subresources:
        status: {}
    - name: v1alpha1
      schema:
        openAPIV3Schema:
          description: Sets a field outside metadata.
          properties:
            metadata:
              properties:
                name:
                  maxLength: 63
                  type: string
              type: object
            spec:
              properties:
                applyTo:
                  description: The exact types whose shape the location fits.
                  items:
                    properties:
                      groups:
                        items:
                          type: string
                        type: array
                      kinds:
                        items:
                          type: string
                        type: array
                      operations:
                        items:
                          enum:
                            - CREATE
                            - UPDATE
                            - '*'
                          type: string
                        type: array
                      versions:
                        items:
                          type: string
                        type: array
                    type: object
                  type: array
                location:
                  description: 'The field to change, such as spec.containers[name: *].image.'
                  type: string
                match:
                  description: Selects objects. Every field that is given must agree.
                  properties:
                    excludedNamespaces:
                      description: Names, which may start or end with *.
                      items:
                        pattern: ^\*?[-:a-z0-9]*\*?$
                        type: string
                      type: array
                    kinds:
                      items:
                        properties:
                          apiGroups:
                            items:
                              type: string
                            type: array
                          kinds:
                            items:
                              type: string
                            type: array
                        type: object
                      type: array
                    labelSelector:
                      properties:
                        matchExpressions:
                          items:
                            properties:
                              key:
                                type: string
                              operator:
                                type: string
                              values:
                                items:
                                  type: string
                                type: array
                            required:
                              - key
                              - operator
                            type: object
                          type: array
                        matchLabels:
                          additionalProperties:
                            type: string
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                    name:
                      description: A name, which may start or end with *.
                      pattern: ^\*?[-:.a-z0-9]*\*?$
                      type: string
                    namespaceSelector:
                      properties:
                        matchExpressions:
                          items:
                            properties:
                              key:
                                type: string
                              operator:
                                type: string
                              values:
                                items:
                                  type: string
                                type: array
                            required:
                              - key
                              - operator
                            type: object
                          type: array
                        matchLabels:
                          additionalProperties:
                            type: string
                          type: object
                      type: object
                      x-kubernetes-map-type: atomic
                    namespaces:
                      description: Names, which may start or end with *.
                      items:
                        pattern: ^\*?[-:a-z0-9]*\*?$
                        type: string
                      type: array
                    scope:
                      description: Cluster, Namespaced or *.
                      type: string
                    source:
                      description: Whether objects made by expansion count, or only they.
                      enum:
                        - All
                        - Generated
                        - Original
                      type: string
                  type: object
                parameters:
                  properties:
                    assign:
                      description: Exactly one of value, fromMetadata and externalData.
                      properties:
                        externalData:
                          properties:
                            dataSource:
                              default: ValueAtLocation
                              enum:
                                - ValueAtLocation
                                - Username
                              type: string
                            default:
                              type: string
                            failurePolicy:
                              default: Fail
                              enum:
                                - UseDefault
                                - Ignore
                                - Fail
                              type: string
                            provider:
                              type: string
                          required:
                            - provider
                          type: object
                        fromMetadata:
                          properties:
                            field:
                              description: name or namespace.
                              type: string
                          type: object
                        value:
                          x-kubernetes-preserve-unknown-fields: true
                      type: object
                    pathTests:
                      description: Conditions on prefixes of the location. All must hold.
                      items:
                        properties:
                          condition:
                            enum:
                              - MustExist
                              - MustNotExist
                            type: string
                          subPath:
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
      storage: false
      subresources:
        status: {}
