apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: expansiontemplate.expansion.gatekeeper.sh
spec:
  group: expansion.gatekeeper.sh
  scope: Cluster
  names: { kind: ExpansionTemplate, plural: expansiontemplate, singular: expansiontemplate }
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources: { status: {} }
      schema: &schema
        openAPIV3Schema:
          description: Has a workload judged by the objects that it would create.
          type: object
          properties:
            metadata: { type: object, properties: { name: { type: string, maxLength: 63 } } }
            status: { type: object, x-kubernetes-preserve-unknown-fields: true }
            spec:
              type: object
              properties:
                applyTo:
                  description: The exact types of the parents.
                  type: array
                  items:
                    type: object
                    properties:
                      groups: &strings { type: array, items: { type: string } }
                      versions: *strings
                      kinds: *strings
                templateSource: { description: The dotted path of the child in its parent., type: string }
                generatedGVK:
                  description: The type of the child.
                  type: object
                  properties: { group: { type: string }, version: { type: string }, kind: { type: string } }
                enforcementAction:
                  description: Replaces the action of the constraints that the child breaks.
                  type: string
    - { name: v1beta1, served: true, storage: false, subresources: { status: {} }, schema: *schema }
