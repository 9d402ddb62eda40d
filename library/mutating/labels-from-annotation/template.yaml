# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: labelsfromannotation
  annotations:
    description: Turns an annotation such as "env:prod,team:dev" into labels, and denies one that is malformed.
spec:
  crd:
    spec:
      names:
        kind: LabelsFromAnnotation
      validation:
        openAPIV3Schema:
          type: object
          properties:
            annotation:
              type: string
              description: The annotation to read. The default is add-labels.
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package labels_from_annotation

          import data.lib.metadata

          annotation := object.get(input.parameters, "annotation", "add-labels")

          entries := [trim_space(entry) |
            some entry in split(metadata.entries("annotations")[annotation], ",")
            trim_space(entry) != ""
          ]

          pair(entry) := [trim_space(key), trim_space(value)] if {
            [key, value] := split(entry, ":")
            trim_space(key) != ""
          }

          patch := [{"op": "add", "path": ["metadata", "labels", key], "value": value} |
            some entry in entries
            [key, value] := pair(entry)
          ]

          violation contains {"msg": msg} if {
            some entry in entries
            not pair(entry)
            msg := sprintf("the annotation %v holds %q; write each label as key:value", [annotation, entry])
          }
        libs:
        - |
          # Labels and annotations.
          package lib.metadata

          entries(field) := input.review.object.metadata[field] if {
            is_object(input.review.object.metadata[field])
          } else := {}

          # What is wrong with the labels or annotations, given a list of {key, allowedRegex}.
          problems(noun, present, required) := missing | mismatched if {
            missing := {sprintf("the %v %q is missing; add it", [noun, key]) |
              key := required[_].key
              not present[key]
            }
            mismatched := {sprintf("the %v %q is %q; it must match %v", [noun, rule.key, value, rule.allowedRegex]) |
              some rule in required
              value := present[rule.key]
              rule.allowedRegex
              not regex.match(rule.allowedRegex, value)
            }
          }
