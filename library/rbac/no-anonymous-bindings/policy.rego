# METADATA
# title: NoAnonymousBindings
# description: >-
#   Roles may not be bound to users who have not signed in.
# custom:
#   parameters:
#     subjects:
#       description: Further users and groups to refuse, such as system:authenticated.
#       type: array
#       items: {type: string}
#     exemptNames:
#       description: Cluster-wide objects to leave alone, such as Kubernetes' own.
#       type: array
#       items: {type: string}
package no_anonymous_bindings

import data.lib.rbac
import data.lib.text

refused := array.concat(["system:anonymous", "system:unauthenticated"], text.parameter("subjects"))

violation contains {"msg": msg} if {
  not rbac.exempt
  some subject in input.review.object.subjects
  subject.name in refused
  msg := sprintf("the binding grants %v to %v; name the users who need it", [
    input.review.object.roleRef.name, subject.name,
  ])
}
