# Generated from policy.rego by `npm run library`. Do not edit.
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
  targets:
  - target: admission.k8s.gatekeeper.sh
    code:
    - engine: Rego
      source:
        version: v1
        rego: |
          package no_default_service_account

          import data.lib.pods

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
            some subject in input.review.object.subjects
            is_default(subject)
            msg := sprintf("the binding grants %v to a default service account; make one for the workload", [
              input.review.object.roleRef.name,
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

          # The patch that adds to a list of the Pod's spec each entry whose name is not in it.
          append_missing(list, entries) := [{"op": "add", "path": array.concat(path, ["spec", list, "-"]), "value": entry} |
            taken := {present.name | some present in spec[list]}
            some entry in entries
            not entry.name in taken
          ]
