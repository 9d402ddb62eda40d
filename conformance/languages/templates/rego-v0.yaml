apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: hardening }
spec:
  crd: { spec: { names: { kind: Hardening } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      libs:
        - |
          package lib.object

          default is_review = false

          is_review {
            input.review.object
          }

          it = input.review.object {
            is_review
          }

          it = input {
            not is_review
          }

          finding(text) = {"msg": sprintf("%s/%s: %s", [it.kind, it.metadata.name, text]), "details": {"kind": it.kind}}
        - |
          package lib.workloads

          import data.lib.object

          paths["Pod"] = ["spec"]

          paths["Deployment"] = ["spec", "template", "spec"]

          paths["CronJob"] = ["spec", "jobTemplate", "spec", "template", "spec"]

          pod = spec {
            walk(object.it, [path, spec])
            path == paths[object.it.kind]
          }

          containers[c] {
            c = pod.containers[_]
          } {
            c = pod.initContainers[_]
          }
      rego: |
        package main

        import data.lib.object as subject
        import data.lib.workloads

        violation[msg] {
          workloads.containers[container]
          container.securityContext.privileged
          msg = subject.finding(sprintf("%s is privileged", [container.name]))
        }

        violation[subject.finding(msg)] {
          c := workloads.containers[_]
          extra := {cap | cap := c.securityContext.capabilities.add[_]} - cast_set(input.parameters.capabilities)
          count(extra, n)
          n > 0
          sprintf("%v adds %v, beyond %v", [c.name, extra, input.parameters.capabilities], msg)
        }

        violation[{"msg": msg}] {
          msg = sprintf("%s mounts %q at %s", [c.name, volume.hostPath.path, mount.mountPath])
          workloads.containers[c]
          c.volumeMounts[_] = mount
          workloads.pod.volumes[_] = volume
          volume.name = mount.name
        }

        violation[subject.finding(msg)] {
          c := workloads.containers[_]
          [name, tag] := reference(c.image)
          not any([re_match(`^v?\d+\.\d+`, tag), startswith(tag, "sha256:")])
          msg := concat(" ", [name, "has the tag", tag])
        }

        reference(image) = parts {
          parts := split(image, "@")
          count(parts) == 2
        } else = [name, tag] {
          [name, tag] = split(image, ":")
        } else = [image, "none"]
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Hardening
metadata: { name: hardening }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Pod, Deployment, CronJob] }] }
  parameters:
    capabilities: [CHOWN]
---
apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: overcommit }
spec:
  crd: { spec: { names: { kind: Overcommit } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      rego: |
        package overcommit

        scale("m") = 0.001

        scale("") = 1

        scale("M") = 1000000

        scale("Mi") = 1048576

        scale("Gi") = 1024 * scale_mi

        scale_mi = 1048576

        amount(q) = q {
          is_number(q)
        }

        amount(q) = n {
          is_string(q)
          [[_, digits, unit]] := regex.find_all_string_submatch_n(`^([0-9.]+)(\D*)$`, q, 1)
          n := to_number(digits) * scale(unit)
        }

        violation[{"msg": msg}] {
          walk(input.review.object, [path, resources])
          path[count(path) - 1] == "resources"
          ratio := amount(resources.limits[name]) / amount(resources.requests[name])
          ratio > input.parameters.ratio
          msg := sprintf("%v: %s is overcommitted %v times (%.1f, %d)", [path, name, ratio, ratio, round(ratio)])
        }

        violation[{"msg": msg}] {
          c := input.review.object.spec.template.spec.containers[i]
          missing(c.resources, fields[j])
          msg := sprintf("container %d has no %s; it has %v", [i, fields[j], c.resources])
        }

        fields := ["limits", "requests"]

        missing(o, field) {
          not o[field]
        }

        missing(o, field) {
          o[field] == ""
        }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Overcommit
metadata: { name: overcommit }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Pod, Deployment, CronJob] }] }
  parameters:
    ratio: 2
---
apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: references }
spec:
  crd: { spec: { names: { kind: References } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      rego: |
        package references

        import future.keywords.in

        here := data.inventory.namespace[input.review.namespace]

        violation[{"msg": msg}] {
          input.review.kind.kind == "Service"
          selector := input.review.object.spec.selector
          selected := [d | d := here["apps/v1"].Deployment[_]; selects(selector, d.spec.template.metadata.labels)]
          count(selected) == 0
          msg := sprintf("nothing has the labels %v", [selector])
        }

        selects(selector, labels) {
          all([same | value := selector[key]; same := object.get(labels, key, null) == value])
        }

        violation[{"msg": sprintf("no Service %s", [name])}] {
          name := input.review.object.spec.rules[_].http.paths[_].backend.service.name
          not here.v1.Service[name]
        }

        violation[{"msg": sprintf("no ConfigMap %s among %v", [name, names])}] {
          some c in input.review.object.spec.template.spec.containers
          name := c.envFrom[_].configMapRef.name
          names := {n | here.v1.ConfigMap[n]}
          not name in names
        }

        routes(ingress) = {[rule.host, path.path] | rule := ingress.spec.rules[_]; path := rule.http.paths[_]}

        violation[{"msg": msg}] {
          other := data.inventory.namespace[ns][_].Ingress[name]
          [ns, name] != [input.review.namespace, input.review.name]
          routes(other)[route]
          routes(input.review.object)[route]
          msg := sprintf("%v is taken by %s/%s", [route, ns, name])
        }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: References
metadata: { name: references }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [Service, Ingress, Deployment] }] }
---
apiVersion: templates.gatekeeper.sh/v1beta1
kind: ConstraintTemplate
metadata: { name: rbac }
spec:
  crd: { spec: { names: { kind: Rbac } } }
  targets:
    - target: admission.k8s.gatekeeper.sh
      rego: |
        package rbac

        severity[0] = "low"

        severity[1] = "high"

        severity[2] = concat(" ", ["very", severity[1]])

        risky[{"resource": resource, "verbs": verbs}] {
          rule := input.role.rules[_]
          resource := input.parameters.resources[_]
          glob.match(rule.resources[_], [], resource)
          verbs := sort(rule.verbs)
        }

        violation[{"msg": msg}] {
          found := risky with input.role as input.review.object
          count(found) > 0
          msg := sprintf("%s risk: %v", [severity[min([count(found), 2])], found])
        }

        violation[{"msg": msg, "details": {"subject": subject}}] {
          binding := input.review.object
          subject := binding.subjects[_]
          not subject.namespace == binding.metadata.namespace
          role := data.inventory.cluster["rbac.authorization.k8s.io/v1"][binding.roleRef.kind][binding.roleRef.name]
          risky[{"resource": "secrets", "verbs": verbs}] with input.role as role
          msg := sprintf("%s may %s secrets", [subject.name, concat("/", verbs)])
        }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: Rbac
metadata: { name: rbac }
spec:
  match: { kinds: [{ apiGroups: ['*'], kinds: [ClusterRole, RoleBinding] }] }
  parameters:
    resources: [secrets, pods/exec]
