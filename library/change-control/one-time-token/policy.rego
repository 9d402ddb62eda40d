# METADATA
# title: OneTimeToken
# description: >-
#   A user's create, or change of anything but metadata and status, must carry a token from
#   gatehouse token create, which it then uses up. Needs serve --enable-one-time-tokens.
# custom:
#   parameters:
#     annotation: {type: string, description: Where the token is. The default is gatehouse.dev/token.}
#     exemptUsers:
#       description: Users who need no token, besides Kubernetes' own. One that ends in * is a prefix.
#       type: array
#       items: {type: string}
#     exemptGroups:
#       description: Groups whose members need none.
#       type: array
#       items: {type: string}
package one_time_token

import data.lib.metadata
import data.lib.providers
import data.lib.text

annotation := object.get(input.parameters, "annotation", "gatehouse.dev/token")

token := metadata.entries("annotations")[annotation]

# Controllers are known by who they are: an ownerReference is something that any user can write.
controllers := [
  "system:apiserver", "system:kube-controller-manager", "system:kube-scheduler",
  "system:node:*", "system:serviceaccount:kube-system:*",
]

exempt if text.listed(input.review.userInfo.username, array.concat(controllers, text.parameter("exemptUsers")))

exempt if input.review.userInfo.groups[_] in input.parameters.exemptGroups

content(resource) := object.remove(resource, ["metadata", "status"])

changes if input.review.operation == "CREATE"

changes if {
  input.review.operation == "UPDATE"
  content(input.review.object) != content(input.review.oldObject)
}

# An object that expansion derives has no user; its parent is what needs the token.
demanded if {
  input.review.userInfo.username
  changes
  not exempt
}

violation contains {"msg": msg} if {
  demanded
  not token
  msg := sprintf("this change needs a one-time token; put one in the annotation %v", [annotation])
}

violation contains {"msg": msg} if {
  demanded
  answer := providers.ask("gatehouse.dev/tokens", [token])
  not providers.value(answer, token)
  msg := sprintf("the token in the annotation %v is refused: %v", [annotation, providers.failure(answer, token)])
}
