# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: immutablefields
  annotations:
    description: Once an object exists, the given fields, labels and annotations may not be changed, added or removed.
spec:
  crd:
    spec:
      names:
        kind: ImmutableFields
      validation:
        openAPIV3Schema:
          type: object
          properties:
            fields:
              description: Dotted paths, such as spec.type. A number selects an item of a list.
              type: array
              items:
                type: string
            labels:
              description: Keys of labels.
              type: array
              items:
                type: string
            annotations:
              description: Keys of annotations.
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
          package immutable_fields

          step(text) := to_number(text) if {
            regex.match(`^\d+$`, text)
          } else := text

          guarded contains {"name": field, "path": [step(text) | some text in split(field, ".")]} if {
            some field in input.parameters.fields
          }

          guarded contains {"name": sprintf("the label %q", [key]), "path": ["metadata", "labels", key]} if {
            some key in input.parameters.labels
          }

          guarded contains {"name": sprintf("the annotation %q", [key]), "path": ["metadata", "annotations", key]} if {
            some key in input.parameters.annotations
          }

          # The message leaves the values out: the field may be a Secret's.
          violation contains {"msg": msg} if {
            input.review.operation == "UPDATE"
            some field in guarded
            object.get(input.review.object, field.path, null) != object.get(input.review.oldObject, field.path, null)
            msg := sprintf("%v is immutable; keep its value, or create a new object", [field.name])
          }
