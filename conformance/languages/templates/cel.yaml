apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: workloads }
spec:
  crd: { spec: { names: { kind: Workloads } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      code:
        - engine: K8sNativeValidation
          source:
            variables:
              - name: pod
                expression: |
                  object.kind == 'Pod' ? object.spec :
                  object.kind == 'CronJob' ? object.spec.jobTemplate.spec.template.spec : object.spec.template.spec
              - name: containers
                expression: variables.pod.containers + variables.pod.?initContainers.orValue([])
              - name: foreign
                expression: variables.containers.filter(c, !variables.params.registries.exists(r, c.image.startsWith(r)))
            validations:
              - expression: size(variables.foreign) == 0
                messageExpression: "'foreign images: ' + variables.foreign.map(c, c.name + '=' + c.image).join(', ')"
              - expression: |
                  variables.containers.all(c, // nothing beyond the list
                    sets.contains(variables.params.capabilities, c.?securityContext.?capabilities.?add.orValue([])))
                messageExpression: "'only %s may be added'.format([variables.params.capabilities])"
              - expression: variables.containers.all(c, quantity(c.resources.limits.memory).isLessThan(quantity('1Gi')))
                message: too much memory
              - expression: variables.containers.all(c, !has(c.env) || c.env.map(e, e.name).distinct().size() == size(c.env))
              - expression: '!variables.containers.exists(c, has(c.env) && c.env.exists(e, e.name.matches("(?i)passw") && has(e.value)))'
                messageExpression: "'a password in ' + object.metadata.annotations['example.com/owner']"
                message: '  a password in the environment '
              - expression: |
                  variables.pod.?volumes.orValue([]).all(v,
                    variables.containers.exists(c, v.name in c.?volumeMounts.orValue([]).map(m, m.name)))
                messageExpression: "'%d volumes, not all mounted'.format([size(variables.pod.volumes)])"
              - expression: object.spec.?replicas.orValue(2) % 2 == 0
                messageExpression: "string(object.spec.replicas) + ' replicas, ' + string(double(object.spec.replicas) / 2.0) + ' a zone'"
              - expression: "!has(object.spec.schedule) || int(object.spec.schedule.split(' ')[0].find('[0-9]+')) >= 5"
                message: runs too often
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Workloads
metadata: { name: workloads }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Pod, Deployment, CronJob] }] }
  parameters:
    registries: [registry.example.com, ghcr.io/acme/]
    capabilities: [CHOWN]
---
apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: network }
spec:
  crd: { spec: { names: { kind: Network } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      code:
        - engine: K8sNativeValidation
          source:
            matchCondition:
              - { name: outside-the-lab, expression: "request.namespace != 'lab'" }
            validations:
              - expression: |
                  object.spec.?loadBalancerSourceRanges.orValue([]).all(r, isCIDR(r) && cidr('10.0.0.0/8').containsCIDR(r))
                messageExpression: "'%s of %s is public'.format([object.spec.loadBalancerSourceRanges.filter(r, isCIDR(r)).map(r, cidr(r).prefixLength()).min(), request.kind.kind])"
              - expression: "request.kind.kind != 'Service' || object.spec.ports.all(i, p, i == 0 || type(p.targetPort) == string)"
                message: later ports go by name
              - expression: object.metadata.?annotations[?'example.com/auth-url'].optMap(u, url(u).getScheme()).orValue('https') == 'https'
                messageExpression: "'%s is not https'.format([url(object.metadata.annotations['example.com/auth-url']).getQuery()])"
              - expression: '!has(object.spec.rules) || object.spec.rules.all(r, !format.dns1123Subdomain().validate(r.host).hasValue())'
                messageExpression: format.dns1123Subdomain().validate(object.spec.rules[1].host).value()[0]
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Network
metadata: { name: network }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Service, Ingress] }] }
---
apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: metadata }
spec:
  crd: { spec: { names: { kind: Metadata } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      code:
        - engine: K8sNativeValidation
          source:
            failurePolicy: Ignore
            variables:
              - name: missing
                expression: variables.params.labels.filter(l, !(l in variables.anyObject.metadata.labels))
            validations:
              - expression: variables.missing == []
                messageExpression: "'missing: ' + variables.missing.sort().join(' ')"
              - expression: object.metadata.labels.all(key, value, value == value.lowerAscii())
                messageExpression: "'%s'.format([object.metadata.labels.transformMap(k, v, v != v.lowerAscii(), size(v))])"
              - expression: "!semver(object.metadata.labels['app.kubernetes.io/version']).isLessThan(semver('1.4.0'))"
              - expression: timestamp(object.metadata.annotations['example.com/expires']) + duration('720h') > timestamp('2024-01-01T00:00:00Z')
                messageExpression: "'expired in %d'.format([timestamp(object.metadata.annotations['example.com/expires']).getFullYear()])"
              - expression: "!object.rules.exists_one(r, '*' in r.resources)"
                messageExpression: "'verbs: %s'.format([object.rules.map(r, r.verbs).flatten()])"
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Metadata
metadata: { name: metadata }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Pod, Deployment, Namespace, ClusterRole] }] }
  parameters:
    labels: [team, owner]
