apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: images }
spec:
  crd: { spec: { names: { kind: Images } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      code:
        - engine: Rego
          source:
            version: v1
            libs:
              - |
                package lib.pods

                default spec := {}

                spec := input.review.object.spec if {
                  input.review.kind.kind == "Pod"
                } else := input.review.object.spec.template.spec if {
                  input.review.kind.group == "apps"
                } else := object.get(input.review.object, ["spec", "jobTemplate", "spec", "template", "spec"], {})

                containers contains c if {
                  some list in {"containers", "initContainers"}
                  some c in spec[list]
                }
            rego: |
              # METADATA
              # title: Images
              package images

              import data.lib.pods

              default prefixes := ["docker.io/library/"]

              prefixes := json.unmarshal(namespace.metadata.annotations["example.com/registries"])

              namespace := data.inventory.cluster.v1.Namespace[input.review.object.metadata.namespace]

              problems[c.name] contains $"is not from {prefixes}" if {
                some c in pods.containers
                not strings.any_prefix_match(c.image, prefixes)
              }

              problems[c.name] contains $"is older than {input.parameters.oldest}" if {
                some c in pods.containers
                version := regex.replace(c.image, `^.*:v?(\d+\.\d+\.\d+)(@.*)?$`, "${1}")
                semver.is_valid(version)
                semver.compare(version, input.parameters.oldest) < 0
              }

              problems[c.name] contains $"sets {repeated} twice" if {
                some c in pods.containers
                repeated := {a.name | some i, a in c.env; some j, b in c.env; i < j; a.name == b.name}
                repeated != set()
              }

              problems[c.name] contains "has equal probes" if {
                some c in pods.containers
                c.livenessProbe == c.readinessProbe
              }

              violation contains {"msg": $"{name} {concat(" and ", found)}"} if some name, found in problems
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Images
metadata: { name: images }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Pod, Deployment, CronJob] }] }
  parameters:
    oldest: 1.0.0
---
apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: exposure }
spec:
  crd: { spec: { names: { kind: Exposure } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      code:
        - engine: Rego
          source:
            version: v1
            rego: |
              package exposure

              spec := input.review.object.spec

              default private(_) := false

              private(range) if net.cidr_contains(input.parameters.networks[_], range)

              violation contains {"msg": sprintf("open to %v", [open])} if {
                spec.type in {"LoadBalancer", "NodePort"}
                open := {range: private(range) | some range in spec.loadBalancerSourceRanges}
                false in open
              }

              violation contains {"msg": sprintf("ports %s need names", [json.marshal(spec.ports)])} if {
                count(spec.ports) > 1
                not all_named
              }

              all_named if every port in spec.ports { port.name }

              violation contains {"msg": sprintf("rule %02d: %-16s has no certificate", [i, host])} if {
                some i, rule in spec.rules
                host := object.get(rule, "host", "(any)")
                every tls in object.get(spec, "tls", []) {
                  not host in tls.hosts
                }
              }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Exposure
metadata: { name: exposure }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Service, Ingress] }] }
  parameters:
    networks: [10.0.0.0/8, 192.168.0.0/16]
---
apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: hygiene }
spec:
  crd: { spec: { names: { kind: Hygiene } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      code:
        - engine: Rego
          source:
            version: v1
            rego: |
              package hygiene

              it := input.review.object

              check.labels contains sprintf("%s=%q does not match %s", [key, value, pattern]) if {
                some key, pattern in input.parameters.labels
                value := it.metadata.labels[key]
                not regex.match(pattern, value)
              }

              check.expiry contains sprintf("expired on %s, a %s", [time.format([ns, "UTC", "2 Jan 2006"]), time.weekday(ns)]) if {
                ns := time.parse_rfc3339_ns(it.metadata.annotations["example.com/expires"])
                time.add_date(ns, 0, 0, 30) < time.now_ns()
              }

              check.settings contains sprintf("%s is %v", [file, settings]) if {
                some file, text in it.data
                endswith(file, ".yaml")
                settings := yaml.unmarshal(text)
                lower(settings.log.level) == "debug"
              }

              check.secrets contains sprintf("%s starts with %s", [key, substring(plain, 0, 4)]) if {
                plain := base64.decode(it.data[key])
                startswith(plain, "AKIA")
              }

              check.memory contains sprintf("%v MiB in all", [total / units.parse_bytes("1Mi")]) if {
                total := sum([units.parse_bytes(c.resources.limits.memory) | some c in it.spec.containers])
                total > units.parse_bytes(input.parameters.memory)
              }

              check.budget contains sprintf("%d of %d Pods must stay", [needed, other.spec.replicas]) if {
                some other in data.inventory.namespace[it.metadata.namespace]["apps/v1"].Deployment
                object.subset(other.spec.template.metadata.labels, it.spec.selector.matchLabels)
                needed := ceil((other.spec.replicas * to_number(trim_suffix(it.spec.minAvailable, "%"))) / 100)
                needed >= other.spec.replicas
              }

              violation contains {"msg": sprintf("[%s] %s", [upper(name), text])} if {
                some name, texts in check
                some text in texts
              }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Hygiene
metadata: { name: hygiene }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Pod, Deployment, ConfigMap, PodDisruptionBudget] }] }
  parameters:
    labels: { app: '^[a-z-]+$', owner: '^\w+$' }
    memory: 1Gi
