apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: mypolicy
  annotations:
    description: Requires objects to carry certain labels.
spec:
  crd:
    spec:
      names:
        kind: MyPolicy
      validation:
        openAPIV3Schema:
          type: object
          properties:
            labels:
              description: The labels that an object must have.
              type: array
              items:
                type: string
  targets:
    - target: admission.k8s.gatekeeper.sh
      code:
        - engine: Rego
          source:
            version: v1
            rego: |
              package policy

              # The object is refused once for each way in which every line of the rule holds.
              violation contains {"msg": msg} if {
                some label in input.parameters.labels
                not input.review.object.metadata.labels[label]
                msg := sprintf("the label %q is missing; add it under metadata.labels", [label])
              }
