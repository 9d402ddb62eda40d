# Generated from charts/gatehouse by `npm run generate:deploy`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
  labels:
    app.kubernetes.io/part-of: gatehouse
  name: constrainttemplates.templates.gatekeeper.sh
spec:
  group: templates.gatekeeper.sh
  names:
    kind: ConstraintTemplate
    plural: constrainttemplates
    singular: constrainttemplate
  scope: Cluster
  versions:
    - additionalPrinterColumns:
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
      name: v1
      schema:
        openAPIV3Schema:
          description: The code of a policy, and the kind of constraint that puts it to use.
          properties:
            spec:
              properties:
                crd:
                  properties:
                    spec:
                      properties:
                        names:
                          description: What the constraints are called. The template's name is this kind in lower case.
                          properties:
                            kind:
                              type: string
                            shortNames:
                              items:
                                type: string
                              type: array
                          type: object
                        validation:
                          default:
                            legacySchema: false
                          properties:
                            legacySchema:
                              default: false
                              description: Keeps parameters that the schema does not name.
                              type: boolean
                            openAPIV3Schema:
                              description: The schema of a constraint's parameters.
                              type: object
                              x-kubernetes-preserve-unknown-fields: true
                          type: object
                      type: object
                  type: object
                targets:
                  description: Exactly one entry, for admission.k8s.gatekeeper.sh.
                  items:
                    properties:
                      code:
                        description: The policy by language, Rego or K8sNativeValidation (CEL).
                        items:
                          properties:
                            engine:
                              type: string
                            source:
                              x-kubernetes-preserve-unknown-fields: true
                          required:
                            - engine
                            - source
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                          - engine
                        x-kubernetes-list-type: map
                      libs:
                        description: Modules below data.lib, private to this template.
                        items:
                          type: string
                        type: array
                      operations:
                        description: The requests to judge. DELETE and CONNECT are sent only where named.
                        items:
                          enum:
                            - '*'
                            - CREATE
                            - UPDATE
                            - DELETE
                            - CONNECT
                          type: string
                        type: array
                      rego:
                        description: A Rego module that defines violation, patch or both.
                        type: string
                      target:
                        type: string
                    type: object
                  type: array
              type: object
            status:
              properties:
                created:
                  description: Whether the constraints' CRD exists.
                  type: boolean
              type: object
              x-kubernetes-preserve-unknown-fields: true
          type: object
      served: true
      storage: true
      subresources:
        status: {}
    - additionalPrinterColumns:
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
      name: v1beta1
      schema:
        openAPIV3Schema:
          description: As v1, except that legacySchema is on by default.
          properties:
            spec:
              properties:
                crd:
                  properties:
                    spec:
                      properties:
                        names:
                          description: What the constraints are called. The template's name is this kind in lower case.
                          properties:
                            kind:
                              type: string
                            shortNames:
                              items:
                                type: string
                              type: array
                          type: object
                        validation:
                          default:
                            legacySchema: true
                          properties:
                            legacySchema:
                              default: true
                              type: boolean
                            openAPIV3Schema:
                              description: The schema of a constraint's parameters.
                              type: object
                              x-kubernetes-preserve-unknown-fields: true
                          type: object
                      type: object
                  type: object
                targets:
                  description: Exactly one entry, for admission.k8s.gatekeeper.sh.
                  items:
                    properties:
                      code:
                        description: The policy by language, Rego or K8sNativeValidation (CEL).
                        items:
                          properties:
                            engine:
                              type: string
                            source:
                              x-kubernetes-preserve-unknown-fields: true
                          required:
                            - engine
                            - source
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                          - engine
                        x-kubernetes-list-type: map
                      libs:
                        description: Modules below data.lib, private to this template.
                        items:
                          type: string
                        type: array
                      operations:
                        description: The requests to judge. DELETE and CONNECT are sent only where named.
                        items:
                          enum:
                            - '*'
                            - CREATE
                            - UPDATE
                            - DELETE
                            - CONNECT
                          type: string
                        type: array
                      rego:
                        description: A Rego module that defines violation, patch or both.
                        type: string
                      target:
                        type: string
                    type: object
                  type: array
              type: object
            status:
              properties:
                created:
                  description: Whether the constraints' CRD exists.
                  type: boolean
              type: object
              x-kubernetes-preserve-unknown-fields: true
          type: object
      served: true
      storage: false
      subresources:
        status: {}
    - additionalPrinterColumns:
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: As v1, except that legacySchema is on by default.
          properties:
            spec:
              properties:
                crd:
                  properties:
                    spec:
                      properties:
                        names:
                          description: What the constraints are called. The template's name is this kind in lower case.
                          properties:
                            kind:
                              type: string
                            shortNames:
                              items:
                                type: string
                              type: array
                          type: object
                        validation:
                          default:
                            legacySchema: true
                          properties:
                            legacySchema:
                              default: true
                              type: boolean
                            openAPIV3Schema:
                              description: The schema of a constraint's parameters.
                              type: object
                              x-kubernetes-preserve-unknown-fields: true
                          type: object
                      type: object
                  type: object
                targets:
                  description: Exactly one entry, for admission.k8s.gatekeeper.sh.
                  items:
                    properties:
                      code:
                        description: The policy by language, Rego or K8sNativeValidation (CEL).
                        items:
                          properties:
                            engine:
                              type: string
                            source:
                              x-kubernetes-preserve-unknown-fields: true
                          required:
                            - engine
                            - source
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                          - engine
                        x-kubernetes-list-type: map
                      libs:
                        description: Modules below data.lib, private to this template.
                        items:
                          type: string
                        type: array
                      operations:
                        description: The requests to judge. DELETE and CONNECT are sent only where named.
                        items:
                          enum:
                            - '*'
                            - CREATE
                            - UPDATE
                            - DELETE
                            - CONNECT
                          type: string
                        type: array
                      rego:
                        description: A Rego module that defines violation, patch or both.
                        type: string
                      target:
                        type: string
                    type: object
                  type: array
              type: object
            status:
              properties:
                created:
                  description: Whether the constraints' CRD exists.
                  type: boolean
              type: object
              x-kubernetes-preserve-unknown-fields: true
          type: object
      served: true
      storage: false
      subresources:
        status: {}
