# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: noadminbindings
  annotations:
    description: Nobody may be bound to cluster-admin, or to other ClusterRoles that you name.
spec:
  crd:
    spec:
      names:
        kind: NoAdminBindings
      validation:
        openAPIV3Schema:
          type: object
          properties:
            roles:
              description: The ClusterRoles that may not be bound. The default is cluster-admin.
              type: array
              items:
                type: string
            allowedGroups:
              description: The groups that may hold them, such as system:masters.
              type: array
              items:
                type: string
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
          package no_admin_bindings

          import data.lib.rbac

          allowed(subject) if {
            subject.kind == "Group"
            subject.name in input.parameters.allowedGroups
          }

          violation contains {"msg": msg} if {
            not rbac.exempt
            role := input.review.object.roleRef
            role.kind == "ClusterRole"
            role.name in object.get(input.parameters, "roles", ["cluster-admin"])
            some subject in input.review.object.subjects
            not allowed(subject)
            msg := sprintf("the binding grants %v to the %v %q; bind a role with only the rights that are needed", [
              role.name, object.get(subject, "kind", "subject"), object.get(subject, "name", ""),
            ])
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
