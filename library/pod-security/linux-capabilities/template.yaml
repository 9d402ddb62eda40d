# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: linuxcapabilities
  annotations:
    description: Containers may add only the given capabilities, and must drop the required ones.
spec:
  crd:
    spec:
      names:
        kind: LinuxCapabilities
      validation:
        openAPIV3Schema:
          type: object
          properties:
            allowed:
              description: The capabilities that may be added; * allows all.
              type: array
              items:
                type: string
            requiredDrop:
              description: The capabilities that must be dropped, and not added back. Dropping ALL drops each.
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
          package linux_capabilities

          import data.lib.pods
          import data.lib.text

          canonical(names) := {trim_prefix(upper(name), "CAP_") | some name in names}

          allowed := canonical(text.parameter("allowed"))

          required := canonical(text.parameter("requiredDrop"))

          # Some runtimes take CAP_NET_RAW for NET_RAW, and containerd ignores it. So it may add, and may not drop.
          added(container) := canonical(container.securityContext.capabilities.add)

          dropped(container) := {upper(name) | some name in container.securityContext.capabilities.drop}

          violation contains {"msg": msg} if {
            not "*" in allowed
            some container in pods.containers
            some capability in added(container) - allowed
            msg := sprintf("container %q adds the capability %v; allowed: %v", [container.name, capability, text.list(allowed)])
          }

          violation contains {"msg": msg} if {
            some container in pods.containers
            some capability in added(container) & required
            text.listed(capability, allowed)
            msg := sprintf("container %q adds the capability %v, which must be dropped; remove it", [container.name, capability])
          }

          violation contains {"msg": msg} if {
            not pods.on_windows
            some container in pods.containers
            not "ALL" in dropped(container)
            some capability in required - dropped(container)
            msg := sprintf("container %q must list %v in capabilities.drop", [container.name, capability])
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
