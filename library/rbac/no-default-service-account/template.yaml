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
