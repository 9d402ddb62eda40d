# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: noprivilegedcontainers
  annotations:
    description: "Containers may not be privileged, nor Windows host processes: either has all the power of the node."
spec:
  crd:
    spec:
      names:
        kind: NoPrivilegedContainers
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package no_privileged_containers

          import data.lib.pods

          violation contains {"msg": msg} if {
            some container in pods.containers
            container.securityContext.privileged == true
            msg := sprintf("container %q is privileged; remove securityContext.privileged", [container.name])
          }

          violation contains {"msg": msg} if {
            some part in pods.secured
            part.securityContext.windowsOptions.hostProcess == true
            msg := sprintf("%v runs as a Windows host process; remove hostProcess", [pods.describe(part)])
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
