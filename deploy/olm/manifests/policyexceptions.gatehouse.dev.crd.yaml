# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/part-of: gatehouse
  name: policyexceptions.gatehouse.dev
spec:
  group: gatehouse.dev
  names:
    kind: PolicyException
    plural: policyexceptions
    singular: policyexception
  scope: Cluster
  versions:
    - additionalPrinterColumns:
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .spec.expires
          name: Expires
          type: string
        - jsonPath: .spec.reason
          name: Reason
          type: string
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: Lets some objects break some constraints, for a stated reason.
          properties:
            spec:
              properties:
                constraints:
                  description: What is waived. An entry without a name covers all constraints of its kind.
                  items:
                    properties:
                      kind:
                        type: string
                      name:
                        type: string
                    required:
                      - kind
                    type: object
                  minItems: 1
                  type: array
                expires:
                  description: When the exception lapses.
                  format: date-time
                  type: string
                groups:
                  items:
                    type: string
                  type: array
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
                reason:
                  description: Shown beside each waived finding.
                  minLength: 1
                  type: string
                users:
                  description: With groups, limits the exception to the requests of those named in either.
                  items:
                    type: string
                  type: array
              required:
                - constraints
                - match
                - reason
              type: object
            status:
              type: object
              x-kubernetes-preserve-unknown-fields: true
          required:
            - spec
          type: object
      served: true
      storage: true
      subresources:
        status: {}
