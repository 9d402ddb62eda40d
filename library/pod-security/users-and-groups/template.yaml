# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: usersandgroups
  annotations:
    description: Containers must run with user and group IDs from the given ranges. A setting without ranges is not checked, and Windows Pods have no IDs.
spec:
  crd:
    spec:
      names:
        kind: UsersAndGroups
      validation:
        openAPIV3Schema:
          type: object
          properties:
            runAsNonRoot:
              description: Demands runAsNonRoot or a user other than 0.
              type: boolean
            runAsUser:
              description: Each container must run as one of these users.
              type: array
              items:
                type: object
                required:
                - min
                - max
                properties:
                  min:
                    type: integer
                    description: The lowest that is allowed.
                  max:
                    type: integer
                    description: The highest that is allowed.
            runAsGroup:
              description: Each container must run as one of these groups.
              type: array
              items:
                type: object
                required:
                - min
                - max
                properties:
                  min:
                    type: integer
                    description: The lowest that is allowed.
                  max:
                    type: integer
                    description: The highest that is allowed.
            fsGroup:
              description: Where the Pod sets fsGroup, it must be one of these.
              type: array
              items:
                type: object
                required:
                - min
                - max
                properties:
                  min:
                    type: integer
                    description: The lowest that is allowed.
                  max:
                    type: integer
                    description: The highest that is allowed.
            supplementalGroups:
              description: Each of the Pod's supplemental groups must be one of these.
              type: array
              items:
                type: object
                required:
                - min
                - max
                properties:
                  min:
                    type: integer
                    description: The lowest that is allowed.
                  max:
                    type: integer
                    description: The highest that is allowed.
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package users_and_groups

          import data.lib.pods
          import data.lib.ranges

          non_root(container) if pods.setting(container, "runAsUser") > 0

          non_root(container) if {
            not pods.has_setting(container, "runAsUser")
            pods.setting(container, "runAsNonRoot")
          }

          violation contains {"msg": msg} if {
            input.parameters.runAsNonRoot
            some container in pods.containers
            not non_root(container)
            msg := sprintf("container %q may run as root; set runAsNonRoot: true and no user 0", [container.name])
          }

          # An ID that is not set comes from the image, which admission cannot see.
          runs_within(container, field, allowed) if ranges.include(allowed, pods.setting(container, field))

          violation contains {"msg": msg} if {
            some field in ["runAsUser", "runAsGroup"]
            allowed := input.parameters[field]
            count(allowed) > 0
            not pods.on_windows
            some container in pods.containers
            not runs_within(container, field, allowed)
            msg := sprintf("container %q must set %v to an ID in %v", [container.name, field, ranges.describe(allowed)])
          }

          pod_groups contains ["fsGroup", pods.spec.securityContext.fsGroup]

          pod_groups contains ["supplementalGroups", id] if some id in pods.spec.securityContext.supplementalGroups

          violation contains {"msg": msg} if {
            some [field, id] in pod_groups
            id != null
            allowed := input.parameters[field]
            count(allowed) > 0
            not ranges.include(allowed, id)
            msg := sprintf("the Pod has %v in %v; use an ID in %v", [id, field, ranges.describe(allowed)])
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
          # Lists of {min, max}, with both ends included.
          package lib.ranges

          include(ranges, number) if {
            some range in ranges
            range.min <= number
            number <= range.max
          }

          describe(ranges) := concat(", ", [sprintf("%v-%v", [range.min, range.max]) | some range in ranges])
