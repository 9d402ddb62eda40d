apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: constrainttemplates.templates.gatekeeper.sh
spec:
  group: templates.gatekeeper.sh
  scope: Cluster
  names: { kind: ConstraintTemplate, plural: constrainttemplates, singular: constrainttemplate }
  versions:
    - name: v1
      served: true
      storage: true
      subresources: { status: {} }
      additionalPrinterColumns: &columns
        - { name: Ready, type: string, jsonPath: '.status.conditions[?(@.type=="Ready")].status' }
        - { name: Age, type: date, jsonPath: .metadata.creationTimestamp }
      schema:
        openAPIV3Schema:
          description: The code of a policy, and the kind of constraint that puts it to use.
          type: object
          properties:
            spec:
              type: object
              properties:
                crd:
                  type: object
                  properties:
                    spec:
                      type: object
                      properties:
                        names: &names
                          description: What the constraints are called. The template's name is this kind in lower case.
                          type: object
                          properties:
                            kind: { type: string }
                            shortNames: { type: array, items: { type: string } }
                        validation:
                          type: object
                          default: { legacySchema: false }
                          properties:
                            legacySchema:
                              description: Keeps parameters that the schema does not name.
                              type: boolean
                              default: false
                            openAPIV3Schema: &parameters
                              description: The schema of a constraint's parameters.
                              type: object
                              x-kubernetes-preserve-unknown-fields: true
                targets: &targets
                  description: Exactly one entry, for admission.k8s.gatekeeper.sh.
                  type: array
                  items:
                    type: object
                    properties:
                      target: { type: string }
                      rego:
                        description: A Rego module that defines violation, patch or both.
                        type: string
                      libs:
                        description: Modules below data.lib, private to this template.
                        type: array
                        items: { type: string }
                      code:
                        description: The policy by language, Rego or K8sNativeValidation (CEL).
                        type: array
                        x-kubernetes-list-type: map
                        x-kubernetes-list-map-keys: [engine]
                        items:
                          type: object
                          required: [engine, source]
                          properties:
                            engine: { type: string }
                            source: { x-kubernetes-preserve-unknown-fields: true }
                      operations:
                        description: The requests to judge. DELETE and CONNECT are sent only where named.
                        type: array
                        items: { type: string, enum: ['*', CREATE, UPDATE, DELETE, CONNECT] }
            status: &status
              type: object
              x-kubernetes-preserve-unknown-fields: true
              properties:
                created: { description: Whether the constraints' CRD exists., type: boolean }
    - name: v1beta1
      served: true
      storage: false
      subresources: { status: {} }
      additionalPrinterColumns: *columns
      schema: &legacy
        openAPIV3Schema:
          description: As v1, except that legacySchema is on by default.
          type: object
          properties:
            spec:
              type: object
              properties:
                crd:
                  type: object
                  properties:
                    spec:
                      type: object
                      properties:
                        names: *names
                        validation:
                          type: object
                          default: { legacySchema: true }
                          properties:
                            legacySchema: { type: boolean, default: true }
                            openAPIV3Schema: *parameters
                targets: *targets
            status: *status
    - name: v1alpha1
      served: true
      storage: false
      subresources: { status: {} }
      additionalPrinterColumns: *columns
      schema: *legacy
