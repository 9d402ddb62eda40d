# Generated from scripts/library/bundles.ts by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: disallowedtags
  annotations:
    description: Images may not use tags that move, such as latest. An image with no tag is latest; one that is pinned by a digest may have any tag.
spec:
  crd:
    spec:
      names:
        kind: DisallowedTags
      validation:
        openAPIV3Schema:
          type: object
          properties:
            tags:
              description: The tags to refuse; one that ends in * is a prefix. The default is latest.
              type: array
              items:
                type: string
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package disallowed_tags

          import data.lib.images
          import data.lib.text

          disallowed := object.get(input.parameters, "tags", ["latest"])

          tag_of(reference) := reference.tag if {
            reference.tag != ""
          } else := "latest"

          violation contains {"msg": msg} if {
            some use in images.used
            reference := images.parse(use.image)
            reference.digest == ""
            text.listed(tag_of(reference), disallowed)
            msg := sprintf("%v pulls %q by the tag %q; name a version or a digest", [use.by, use.image, tag_of(reference)])
          }

          violation contains {"msg": msg} if {
            some use in images.used
            not images.parse(use.image)
            msg := sprintf("%v pulls %q, which is no valid image reference; correct it", [use.by, use.image])
          }
        libs:
        - |
          # Image references, read as a container runtime reads them.
          package lib.images

          import data.lib.pods

          # Every image that the Pod pulls, with what pulls it.
          used contains {"by": pods.describe(container), "image": container.image} if {
            some container in pods.containers
          }

          used contains {"by": sprintf("volume %q", [volume.name]), "image": volume.image.reference} if {
            some volume in pods.spec.volumes
          }

          # name, :tag and @digest. A colon before the last slash belongs to a port.
          syntax := `^((?:[^/@\s]+/)?(?:[a-z0-9][a-z0-9._-]*/)*[a-z0-9][a-z0-9._-]*)(?::(\w[\w.-]*))?(?:@(\w+:[0-9a-fA-F]{32,}))?$`

          # A runtime finds by its ID any image that the node has, wherever it came from.
          image_id := `^(sha256:[0-9a-f]+|[0-9a-f]{64})$`

          # Undefined for text that is no reference. `nginx` is docker.io/library/nginx.
          parse(image) := {"name": full_name(found[1]), "tag": found[2], "digest": found[3]} if {
            not regex.match(image_id, image)
            found := regex.find_all_string_submatch_n(syntax, image, 1)[0]
          }

          full_name(name) := concat("/", ["docker.io", "library", steps[1]]) if {
            steps := qualified(split(name, "/"), 2)
            count(steps) == 2
            steps[0] == "docker.io"
          } else := concat("/", qualified(split(name, "/"), 2))

          # A registry, or a path in one, as a parameter gives it. `myorg` is docker.io/myorg.
          scope(entry) := concat("/", qualified(split(trim_right(entry, "/"), "/"), 1))

          # Whole steps only: `myorg` does not hold `myorg-other/app`.
          within(name, entry) if startswith(concat("", [name, "/"]), concat("", [scope(entry), "/"]))

          # The steps of a name, starting with its registry. In a name of fewer than `least` steps, none is a host.
          qualified(steps, least) := array.concat([registry(steps[0])], array.slice(steps, 1, count(steps))) if {
            count(steps) >= least
            regex.match(`[.:A-Z]|^localhost$`, steps[0])
          } else := array.concat(["docker.io"], steps)

          registry(host) := "docker.io" if {
            lower(host) == "index.docker.io"
          } else := lower(host)
        - |
          # The Pod under review, be it a Pod itself or the template in a workload.
          package lib.pods

          workloads := {"DaemonSet", "Deployment", "Job", "ReplicaSet", "ReplicationController", "StatefulSet"}

          pod := input.review.object.spec.jobTemplate.spec.template if {
            input.review.object.kind == "CronJob"
          } else := input.review.object.spec.template if {
            input.review.object.kind in workloads
          } else := input.review.object

          # Where a patch finds that Pod.
          path := ["spec", "jobTemplate", "spec", "template"] if {
            input.review.object.kind == "CronJob"
          } else := ["spec", "template"] if {
            input.review.object.kind in workloads
          } else := []

          spec := pod.spec

          container_lists := ["initContainers", "containers", "ephemeralContainers"]

          containers := [container |
            some list in container_lists
            some container in spec[list]
          ]

          # Whatever has a securityContext: the Pod's spec, and each container.
          secured := array.concat([spec], containers)

          describe(part) := sprintf("container %q", [part.name]) if {
            part.name
          } else := "the Pod"

          # A security setting as it takes effect: the container's own, or else the Pod's.
          setting(container, name) := container.securityContext[name] if {
            container.securityContext[name] != null
          } else := spec.securityContext[name] if {
            spec.securityContext[name] != null
          }

          has_setting(container, name) if setting(container, name) != null

          on_windows if spec.os.name == "windows"

          # A volume that names no source is an emptyDir.
          volume_type(volume) := types[0] if {
            types := [key |
              some key, source in volume
              key != "name"
              source != null
            ]
            count(types) > 0
          } else := "emptyDir"

          # Kubernetes refuses a change to the template of a Job that exists.
          frozen if [input.review.operation, input.review.object.kind] == ["UPDATE", "Job"]

          # No two containers may share a name, whichever lists they are in.
          names_in(list) := {container.name | some container in containers} if {
            list in container_lists
          } else := {entry.name | some entry in spec[list]}

          # The patch that adds to a list of the Pod's spec each entry whose name is free.
          append_missing(list, entries) := [{"op": "add", "path": array.concat(path, ["spec", list, "-"]), "value": entry} |
            not frozen
            some entry in entries
            not entry.name in names_in(list)
          ]
        - |
          # Lists of names in parameters and messages.
          package lib.text

          # An entry that ends in * stands for every name that starts with the rest.
          listed(name, entries) if name in entries

          listed(name, entries) if {
            some entry in entries
            endswith(entry, "*")
            startswith(name, trim_suffix(entry, "*"))
          }

          list(names) := "none" if {
            count(names) == 0
          } else := concat(", ", names)

          # A list parameter, which may be left out.
          parameter(name) := object.get(input.parameters, name, [])
---
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: containerresources
  annotations:
    description: Containers must declare the given requests and limits, and keep them under a ceiling. Ephemeral containers are left out, since Kubernetes lets them declare none.
spec:
  crd:
    spec:
      names:
        kind: ContainerResources
      validation:
        openAPIV3Schema:
          type: object
          properties:
            requests:
              description: The resources that need a request, such as cpu. A limit counts as one.
              type: array
              items:
                type: string
            limits:
              description: The resources that need a limit, such as memory.
              type: array
              items:
                type: string
            max:
              description: The highest request or limit for each resource, such as 500m or 1.5Gi. A container that sets no limit passes, unless limits demands one.
              type: object
              additionalProperties:
                x-kubernetes-int-or-string: true
                pattern: ^(\d+\.?\d*|\.\d+)([numkMGTPE]|[KMGTPE]i|[eE][+-]?\d{1,2})?$
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package container_resources

          import data.lib.pods
          import data.lib.quantities

          containers := [container |
            some list in ["initContainers", "containers"]
            some container in pods.spec[list]
          ]

          # A request that is left out is as high as the limit.
          declared(container, field, resource) := container.resources[field][resource] if {
            container.resources[field][resource] != null
          } else := container.resources.limits[resource]

          # Zero is the same as none.
          declares(container, field, resource) if quantities.value(declared(container, field, resource)) > 0

          violation contains {"msg": msg} if {
            some field in ["requests", "limits"]
            some resource in input.parameters[field]
            some container in containers
            not declares(container, field, resource)
            msg := sprintf("container %q must set resources.%v.%v above zero", [container.name, field, resource])
          }

          # Whatever is no quantity fails this too.
          within(amount, ceiling) if quantities.value(amount) <= quantities.value(ceiling)

          violation contains {"msg": msg} if {
            some resource, ceiling in input.parameters.max
            some container in containers
            some field in ["requests", "limits"]
            amount := container.resources[field][resource]
            not within(amount, ceiling)
            msg := sprintf("container %q sets resources.%v.%v to %v; use at most %v", [
              container.name, field, resource, amount, ceiling,
            ])
          }
        libs:
        - |
          # The Pod under review, be it a Pod itself or the template in a workload.
          package lib.pods

          workloads := {"DaemonSet", "Deployment", "Job", "ReplicaSet", "ReplicationController", "StatefulSet"}

          pod := input.review.object.spec.jobTemplate.spec.template if {
            input.review.object.kind == "CronJob"
          } else := input.review.object.spec.template if {
            input.review.object.kind in workloads
          } else := input.review.object

          # Where a patch finds that Pod.
          path := ["spec", "jobTemplate", "spec", "template"] if {
            input.review.object.kind == "CronJob"
          } else := ["spec", "template"] if {
            input.review.object.kind in workloads
          } else := []

          spec := pod.spec

          container_lists := ["initContainers", "containers", "ephemeralContainers"]

          containers := [container |
            some list in container_lists
            some container in spec[list]
          ]

          # Whatever has a securityContext: the Pod's spec, and each container.
          secured := array.concat([spec], containers)

          describe(part) := sprintf("container %q", [part.name]) if {
            part.name
          } else := "the Pod"

          # A security setting as it takes effect: the container's own, or else the Pod's.
          setting(container, name) := container.securityContext[name] if {
            container.securityContext[name] != null
          } else := spec.securityContext[name] if {
            spec.securityContext[name] != null
          }

          has_setting(container, name) if setting(container, name) != null

          on_windows if spec.os.name == "windows"

          # A volume that names no source is an emptyDir.
          volume_type(volume) := types[0] if {
            types := [key |
              some key, source in volume
              key != "name"
              source != null
            ]
            count(types) > 0
          } else := "emptyDir"

          # Kubernetes refuses a change to the template of a Job that exists.
          frozen if [input.review.operation, input.review.object.kind] == ["UPDATE", "Job"]

          # No two containers may share a name, whichever lists they are in.
          names_in(list) := {container.name | some container in containers} if {
            list in container_lists
          } else := {entry.name | some entry in spec[list]}

          # The patch that adds to a list of the Pod's spec each entry whose name is free.
          append_missing(list, entries) := [{"op": "add", "path": array.concat(path, ["spec", list, "-"]), "value": entry} |
            not frozen
            some entry in entries
            not entry.name in names_in(list)
          ]
        - |
          # Kubernetes quantities: 2, 500m, 1.5Gi, 1e3.
          package lib.quantities

          thousandths_in := {
            "n": 0.000001, "u": 0.001, "m": 1, "": 1e3,
            "k": 1e6, "M": 1e9, "G": 1e12, "T": 1e15, "P": 1e18, "E": 1e21,
            "Ki": 1024000, "Mi": 1048576000, "Gi": 1073741824000, "Ti": 1099511627776000,
            "Pi": 1125899906842624000, "Ei": 1152921504606846976000,
          }

          syntax := `^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)([a-zA-Z]*)$`

          # In thousandths, the precision that Kubernetes keeps. Undefined for what is no quantity.
          value(quantity) := whole(quantity * 1000) if {
            is_number(quantity)
          } else := whole(to_number(found[1]) * thousandths_in[found[2]]) if {
            found := regex.find_all_string_submatch_n(syntax, quantity, 1)[0]
          }

          # Nothing above zero is rounded to it.
          whole(number) := max([round(number), 1]) if {
            number > 0
          } else := round(number)
---
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: requiredprobes
  annotations:
    description: Containers that keep running, sidecars included, must have the given probes. Kubernetes allows none on other init containers or on ephemeral ones.
spec:
  crd:
    spec:
      names:
        kind: RequiredProbes
      validation:
        openAPIV3Schema:
          type: object
          properties:
            probes:
              description: The probes that each container needs. The default is readinessProbe.
              type: array
              items:
                type: string
                enum:
                - livenessProbe
                - readinessProbe
                - startupProbe
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package required_probes

          import data.lib.pods

          long_running contains container if some container in pods.spec.containers

          long_running contains container if {
            some container in pods.spec.initContainers
            container.restartPolicy == "Always"
          }

          has_probe(container, probe) if {
            some action in ["exec", "grpc", "httpGet", "tcpSocket"]
            container[probe][action] != null
          }

          violation contains {"msg": msg} if {
            some container in long_running
            some probe in object.get(input.parameters, "probes", ["readinessProbe"])
            not has_probe(container, probe)
            msg := sprintf("container %q has no %v; add one", [container.name, probe])
          }
        libs:
        - |
          # The Pod under review, be it a Pod itself or the template in a workload.
          package lib.pods

          workloads := {"DaemonSet", "Deployment", "Job", "ReplicaSet", "ReplicationController", "StatefulSet"}

          pod := input.review.object.spec.jobTemplate.spec.template if {
            input.review.object.kind == "CronJob"
          } else := input.review.object.spec.template if {
            input.review.object.kind in workloads
          } else := input.review.object

          # Where a patch finds that Pod.
          path := ["spec", "jobTemplate", "spec", "template"] if {
            input.review.object.kind == "CronJob"
          } else := ["spec", "template"] if {
            input.review.object.kind in workloads
          } else := []

          spec := pod.spec

          container_lists := ["initContainers", "containers", "ephemeralContainers"]

          containers := [container |
            some list in container_lists
            some container in spec[list]
          ]

          # Whatever has a securityContext: the Pod's spec, and each container.
          secured := array.concat([spec], containers)

          describe(part) := sprintf("container %q", [part.name]) if {
            part.name
          } else := "the Pod"

          # A security setting as it takes effect: the container's own, or else the Pod's.
          setting(container, name) := container.securityContext[name] if {
            container.securityContext[name] != null
          } else := spec.securityContext[name] if {
            spec.securityContext[name] != null
          }

          has_setting(container, name) if setting(container, name) != null

          on_windows if spec.os.name == "windows"

          # A volume that names no source is an emptyDir.
          volume_type(volume) := types[0] if {
            types := [key |
              some key, source in volume
              key != "name"
              source != null
            ]
            count(types) > 0
          } else := "emptyDir"

          # Kubernetes refuses a change to the template of a Job that exists.
          frozen if [input.review.operation, input.review.object.kind] == ["UPDATE", "Job"]

          # No two containers may share a name, whichever lists they are in.
          names_in(list) := {container.name | some container in containers} if {
            list in container_lists
          } else := {entry.name | some entry in spec[list]}

          # The patch that adds to a list of the Pod's spec each entry whose name is free.
          append_missing(list, entries) := [{"op": "add", "path": array.concat(path, ["spec", list, "-"]), "value": entry} |
            not frozen
            some entry in entries
            not entry.name in names_in(list)
          ]
---
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: nodefaultserviceaccount
  annotations:
    description: Pods must run under a service account of their own, and the default one, which a whole namespace shares, may not be given rights.
spec:
  crd:
    spec:
      names:
        kind: NoDefaultServiceAccount
      validation:
        openAPIV3Schema:
          type: object
          properties:
            exemptNames:
              description: Cluster-wide objects to leave alone, whatever is written in them.
              type: array
              items:
                type: string
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package no_default_service_account

          import data.lib.pods
          import data.lib.rbac

          # serviceAccount is the older spelling.
          account := pods.spec.serviceAccountName if {
            not pods.spec.serviceAccountName in {"", null}
          } else := object.get(pods.spec, "serviceAccount", "")

          violation contains {"msg": "the Pod runs under the default service account; set serviceAccountName"} if {
            account in {"default", "", null}
          }

          is_default(subject) if [subject.kind, subject.name] == ["ServiceAccount", "default"]

          is_default(subject) if regex.match(`^system:serviceaccount:[^:]+:default$`, subject.name)

          violation contains {"msg": msg} if {
            not rbac.exempt
            some subject in input.review.object.subjects
            is_default(subject)
            msg := sprintf("the binding grants %v to a default service account; make one for the workload", [
              input.review.object.roleRef.name,
            ])
          }

          violation contains {"msg": msg} if {
            not rbac.exempt
            some subject in input.review.object.subjects
            regex.match(`^system:serviceaccounts(:[^:]+)?$`, subject.name)
            msg := sprintf("the binding grants %v to %v, and so to a default service account; name the accounts", [
              input.review.object.roleRef.name, subject.name,
            ])
          }
        libs:
        - |
          # The Pod under review, be it a Pod itself or the template in a workload.
          package lib.pods

          workloads := {"DaemonSet", "Deployment", "Job", "ReplicaSet", "ReplicationController", "StatefulSet"}

          pod := input.review.object.spec.jobTemplate.spec.template if {
            input.review.object.kind == "CronJob"
          } else := input.review.object.spec.template if {
            input.review.object.kind in workloads
          } else := input.review.object

          # Where a patch finds that Pod.
          path := ["spec", "jobTemplate", "spec", "template"] if {
            input.review.object.kind == "CronJob"
          } else := ["spec", "template"] if {
            input.review.object.kind in workloads
          } else := []

          spec := pod.spec

          container_lists := ["initContainers", "containers", "ephemeralContainers"]

          containers := [container |
            some list in container_lists
            some container in spec[list]
          ]

          # Whatever has a securityContext: the Pod's spec, and each container.
          secured := array.concat([spec], containers)

          describe(part) := sprintf("container %q", [part.name]) if {
            part.name
          } else := "the Pod"

          # A security setting as it takes effect: the container's own, or else the Pod's.
          setting(container, name) := container.securityContext[name] if {
            container.securityContext[name] != null
          } else := spec.securityContext[name] if {
            spec.securityContext[name] != null
          }

          has_setting(container, name) if setting(container, name) != null

          on_windows if spec.os.name == "windows"

          # A volume that names no source is an emptyDir.
          volume_type(volume) := types[0] if {
            types := [key |
              some key, source in volume
              key != "name"
              source != null
            ]
            count(types) > 0
          } else := "emptyDir"

          # Kubernetes refuses a change to the template of a Job that exists.
          frozen if [input.review.operation, input.review.object.kind] == ["UPDATE", "Job"]

          # No two containers may share a name, whichever lists they are in.
          names_in(list) := {container.name | some container in containers} if {
            list in container_lists
          } else := {entry.name | some entry in spec[list]}

          # The patch that adds to a list of the Pod's spec each entry whose name is free.
          append_missing(list, entries) := [{"op": "add", "path": array.concat(path, ["spec", list, "-"]), "value": entry} |
            not frozen
            some entry in entries
            not entry.name in names_in(list)
          ]
        - |
          # Which RBAC objects the rules leave alone.
          package lib.rbac

          # The API server restores its own roles and bindings at each start, and fails to start if it cannot.
          exempt if input.review.userInfo.username == "system:apiserver"

          exempt if {
            input.review.object.kind in {"ClusterRole", "ClusterRoleBinding"}
            input.review.object.metadata.name in input.parameters.exemptNames
          }
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: DisallowedTags
metadata:
  name: no-latest-tag
spec:
  enforcementAction: warn
  match:
    kinds:
    - apiGroups:
      - ""
      kinds:
      - Pod
    excludedNamespaces:
    - kube-system
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: ContainerResources
metadata:
  name: declared-resources
spec:
  enforcementAction: warn
  match:
    kinds:
    - apiGroups:
      - ""
      kinds:
      - Pod
    excludedNamespaces:
    - kube-system
  parameters:
    requests:
    - cpu
    - memory
    limits:
    - memory
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: RequiredProbes
metadata:
  name: readiness-probes
spec:
  enforcementAction: warn
  match:
    kinds:
    - apiGroups:
      - ""
      kinds:
      - Pod
    excludedNamespaces:
    - kube-system
---
apiVersion: constraints.gatekeeper.sh/v1beta1
kind: NoDefaultServiceAccount
metadata:
  name: own-service-account
spec:
  enforcementAction: warn
  match:
    kinds:
    - apiGroups:
      - ""
      kinds:
      - Pod
    excludedNamespaces:
    - kube-system
