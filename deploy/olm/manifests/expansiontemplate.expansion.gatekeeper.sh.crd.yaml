# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/part-of: gatehouse
  name: expansiontemplate.expansion.gatekeeper.sh
spec:
  group: expansion.gatekeeper.sh
  names:
    kind: ExpansionTemplate
    plural: expansiontemplate
    singular: expansiontemplate
  scope: Cluster
  versions:
    - name: v1alpha1
      schema:
        openAPIV3Schema:
          description: Has a workload judged by the objects that it would create.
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
                  description: The exact types of the parents.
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
                      versions:
                        items:
                          type: string
                        type: array
                    type: object
                  type: array
                enforcementAction:
                  description: Replaces the action of the constraints that the child breaks.
                  type: string
                generatedGVK:
                  description: The type of the child.
                  properties:
                    group:
                      type: string
                    kind:
                      type: string
                    version:
                      type: string
                  type: object
                templateSource:
                  description: The dotted path of the child in its parent.
                  type: string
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
          description: Has a workload judged by the objects that it would create.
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
                  description: The exact types of the parents.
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
                      versions:
                        items:
                          type: string
                        type: array
                    type: object
                  type: array
                enforcementAction:
                  description: Replaces the action of the constraints that the child breaks.
                  type: string
                generatedGVK:
                  description: The type of the child.
                  properties:
                    group:
                      type: string
                    kind:
                      type: string
                    version:
                      type: string
                  type: object
                templateSource:
                  description: The dotted path of the child in its parent.
                  type: string
              type: object
            status:
              type: object
              x-kubernetes-preserve-unknown-fields: true
          type: object
      served: true
      storage: false
      subresources:
        status: {}
