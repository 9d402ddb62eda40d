# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: nowildcardrules
  annotations:
    description: Roles must name what they grant. A * also grants whatever is added to the cluster later.
spec:
  crd:
    spec:
      names:
        kind: NoWildcardRules
      validation:
        openAPIV3Schema:
          type: object
          properties:
            exemptNames:
              description: Cluster-wide objects to leave alone, whatever is written in them.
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
          package no_wildcard_rules

          import data.lib.rbac

          violation contains {"msg": msg} if {
            not rbac.exempt
            some index, rule in input.review.object.rules
            some field in ["apiGroups", "resources", "verbs", "nonResourceURLs"]
            some entry in rule[field]
            contains(entry, "*")
            msg := sprintf("rules[%v].%v holds %q; list what is needed", [index, field, entry])
          }
        libs:
        - |
          # Which RBAC objects the rules leave alone.
          package lib.rbac

          # The API server restores its own roles and bindings at each start, and fails to start if it cannot.
          exempt if input.review.userInfo.username == "system:apiserver"

          exempt if {
            input.review.object.kind in {"ClusterRole", "ClusterRoleBinding"}
            input.review.object.metadata.name in input.parameters.exemptNames
          }
