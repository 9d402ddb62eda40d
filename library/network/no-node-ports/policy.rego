# METADATA
# title: NoNodePorts
# description: >-
#   Services may not open a port on every node.
# custom:
#   parameters:
#     includeLoadBalancers:
#       description: Also refuses the node ports that a LoadBalancer gets by default.
#       type: boolean
package no_node_ports

service := input.review.object.spec

violation contains {"msg": "the Service is of type NodePort; use ClusterIP with an Ingress or a Gateway"} if {
  service.type == "NodePort"
}

opens_node_ports if not service.allocateLoadBalancerNodePorts == false

opens_node_ports if service.ports[_].nodePort > 0

violation contains {"msg": msg} if {
  input.parameters.includeLoadBalancers
  service.type == "LoadBalancer"
  opens_node_ports
  msg := "the LoadBalancer opens node ports; set allocateLoadBalancerNodePorts: false and no nodePort"
}
