# METADATA
# title: RequiredNetworkPolicy
# description: >-
#   Workloads may run only in a namespace that has a NetworkPolicy. Without one, every Pod in the
#   cluster can reach them.
package required_network_policy

namespace := object.get(input.review, "namespace", "default")

protected if data.inventory.namespace[namespace]["networking.k8s.io/v1"].NetworkPolicy[_]

violation contains {"msg": msg} if {
  not protected
  msg := sprintf("the namespace %q has no NetworkPolicy; create one first", [namespace])
}
