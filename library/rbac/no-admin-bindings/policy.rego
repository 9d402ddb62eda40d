# METADATA
# title: NoAdminBindings
# description: >-
#   Nobody may be bound to cluster-admin, or to other ClusterRoles that you name.
# custom:
#   parameters:
#     roles:
#       description: The ClusterRoles that may not be bound. The default is cluster-admin.
#       type: array
#       items: {type: string}
#     exemptNames:
#       description: Cluster-wide objects to leave alone, such as Kubernetes' own.
#       type: array
#       items: {type: string}
package no_admin_bindings

import data.lib.rbac

violation contains {"msg": msg} if {
  not rbac.exempt
  role := input.review.object.roleRef
  role.kind == "ClusterRole"
  role.name in object.get(input.parameters, "roles", ["cluster-admin"])
  msg := sprintf("the binding grants %v; bind a role with only the rights that are needed", [role.name])
}
