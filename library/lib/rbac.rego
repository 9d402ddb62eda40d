# Which RBAC objects the rules leave alone.
package lib.rbac

# The API server restores its own roles and bindings at each start, and fails to start if it cannot.
exempt if input.review.userInfo.username == "system:apiserver"

exempt if {
  input.review.object.kind in {"ClusterRole", "ClusterRoleBinding"}
  input.review.object.metadata.name in input.parameters.exemptNames
}
