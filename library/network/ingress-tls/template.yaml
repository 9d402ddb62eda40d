# Generated from policy.rego by `npm run library`. Do not edit.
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
