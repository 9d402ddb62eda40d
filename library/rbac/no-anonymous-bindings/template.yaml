# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: noanonymousbindings
  annotations:
    description: Roles may not be bound to users who have not signed in.
spec:
  crd:
    spec:
      names:
        kind: NoAnonymousBindings
      validation:
        openAPIV3Schema:
          type: object
          properties:
            subjects:
              description: Further users and groups to refuse, such as system:authenticated.
              type: array
              items:
                type: string
            publicRoles:
              description: The roles that anybody may have. A ClusterRole goes by its name, and a Role by NAMESPACE/NAME.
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
          package no_anonymous_bindings

          import data.lib.rbac
          import data.lib.text

          refused := array.concat(["system:anonymous", "system:unauthenticated"], text.parameter("subjects"))

          binding := input.review.object

          role := concat("/", [binding.metadata.namespace, binding.roleRef.name]) if {
            binding.roleRef.kind == "Role"
          } else := binding.roleRef.name if {
            binding.roleRef.kind == "ClusterRole"
          }

          public if role in input.parameters.publicRoles

          violation contains {"msg": msg} if {
            not rbac.exempt
            not public
            some subject in binding.subjects
            subject.name in refused
            msg := sprintf("the binding grants %v to %v; name the users who need it", [binding.roleRef.name, subject.name])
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
        - |
          # Lists of names in parameters and messages.
          package lib.text

          # An entry that ends in * stands for every name that starts with the rest.
          listed(name, entries) if name in entries

          listed(name, entries) if {
            some entry in entries
            endswith(entry, "*")
            startswith(name, trim_suffix(entry, "*"))
          }

          list(names) := "none" if {
            count(names) == 0
          } else := concat(", ", names)

          # A list parameter, which may be left out.
          parameter(name) := object.get(input.parameters, name, [])
