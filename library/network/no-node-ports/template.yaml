# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: nonodeports
  annotations:
    description: Services may not open a port on every node.
spec:
  crd:
    spec:
      names:
        kind: NoNodePorts
      validation:
        openAPIV3Schema:
          type: object
          properties:
            includeLoadBalancers:
              description: Also refuses the node ports that a LoadBalancer gets by default.
              type: boolean
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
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
