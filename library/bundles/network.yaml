# Generated from scripts/library/bundles.ts by `npm run library`. Do not edit.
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
---
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: ingresstls
  annotations:
    description: Ingresses must serve each of their hosts over TLS.
spec:
  crd:
    spec:
      names:
        kind: IngressTLS
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package ingress_tls

          ingress := input.review.object.spec

          covered(host) if host in ingress.tls[_].hosts

          # A wildcard stands for exactly one label.
          covered(host) if regex.replace(host, `^[^.]+`, "*") in ingress.tls[_].hosts

          violation contains {"msg": "the Ingress has no TLS; add spec.tls"} if not ingress.tls[0]

          violation contains {"msg": msg} if {
            ingress.tls[0]
            some rule in ingress.rules
            not rule.host in {"", null}
            not covered(rule.host)
            msg := sprintf("the host %q is served without TLS; add it to spec.tls", [rule.host])
          }

          names_hosts(tls) if tls.hosts[0]

          # Only an entry without hosts offers a certificate for any name.
          violation contains {"msg": msg} if {
            ingress.tls[0]
            every tls in ingress.tls { names_hosts(tls) }
            some index, rule in ingress.rules
            object.get(rule, "host", "") in {"", null}
            msg := sprintf("rules[%v] serves every host, and TLS covers only some; give it a host", [index])
          }
---
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: uniqueingresshosts
  annotations:
    description: No two Ingresses may claim the same host, so that nobody can take over another's traffic.
spec:
  crd:
    spec:
      names:
        kind: UniqueIngressHosts
      validation:
        openAPIV3Schema:
          type: object
          properties:
            allowWithinNamespace:
              description: Lets the Ingresses of one namespace share a host.
              type: boolean
            reserveWildcards:
              description: Keeps the hosts that *.shop.example covers for the namespace that has it. Otherwise it is one more name.
              type: boolean
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package unique_ingress_hosts

          ingress := input.review.object

          own_namespace := object.get(input.review, "namespace", "default")

          may_share(namespace, name) if [namespace, name] == [own_namespace, ingress.metadata.name]

          may_share(namespace, _) if {
            input.parameters.allowWithinNamespace
            namespace == own_namespace
          }

          # Whoever made this request may have no right to read another namespace.
          holder(namespace, name) := sprintf("the Ingress %q", [name]) if {
            namespace == own_namespace
          } else := "an Ingress in another namespace"

          violation contains {"msg": msg} if {
            host := ingress.spec.rules[_].host
            other := data.inventory.namespace[namespace]["networking.k8s.io/v1"].Ingress[name]
            other.spec.rules[_].host == host
            not may_share(namespace, name)
            msg := sprintf("the host %q belongs to %v; choose another", [host, holder(namespace, name)])
          }

          # The exact host wins over a wildcard, which stands for one label.
          covers(wildcard, host) if {
            host != wildcard
            regex.replace(host, `^[^.]+`, "*") == wildcard
          }

          overlap(one, other) if covers(one, other)

          overlap(one, other) if covers(other, one)

          violation contains {"msg": msg} if {
            input.parameters.reserveWildcards
            host := ingress.spec.rules[_].host
            other := data.inventory.namespace[namespace]["networking.k8s.io/v1"].Ingress[_]
            namespace != own_namespace
            overlap(host, other.spec.rules[_].host)
            msg := sprintf("the host %q overlaps with a host of an Ingress in another namespace; choose another", [host])
          }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoNodePorts
metadata:
  name: no-node-ports
spec:
  match:
    kinds:
    - apiGroups:
      - ""
      kinds:
      - Service
    excludedNamespaces:
    - kube-system
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: IngressTLS
metadata:
  name: ingress-tls
spec:
  match:
    kinds:
    - apiGroups:
      - networking.k8s.io
      kinds:
      - Ingress
    excludedNamespaces:
    - kube-system
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: UniqueIngressHosts
metadata:
  name: ingress-hosts-per-namespace
spec:
  match:
    kinds:
    - apiGroups:
      - networking.k8s.io
      kinds:
      - Ingress
    excludedNamespaces:
    - kube-system
  parameters:
    allowWithinNamespace: true
