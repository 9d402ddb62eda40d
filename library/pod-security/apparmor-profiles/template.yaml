# Generated from policy.rego by `npm run library`. Do not edit.
apiVersion: templates.gatekeeper.sh/v1
kind: ConstraintTemplate
metadata:
  name: apparmorprofiles
  annotations:
    description: Pods may ask only for the given AppArmor profiles, be it in a field or an annotation. One that asks for none gets the runtime's default.
spec:
  crd:
    spec:
      names:
        kind: AppArmorProfiles
      validation:
        openAPIV3Schema:
          type: object
          properties:
            allowed:
              description: runtime/default, unconfined, or localhost/NAME; one that ends in * is a prefix. The default is runtime/default.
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
          package apparmor_profiles

          import data.lib.pods
          import data.lib.profiles
          import data.lib.text

          allowed := object.get(input.parameters, "allowed", ["runtime/default"])

          violation contains {"msg": msg} if {
            some use in profiles.apparmor
            not text.listed(use.profile, allowed)
            msg := sprintf("%v sets the AppArmor profile %q; allowed: %v", [use.by, use.profile, text.list(allowed)])
          }

          asks(container) if pods.setting(container, "appArmorProfile").type

          asks(container) if pods.pod.metadata.annotations[concat("", [profiles.apparmor_prefix, container.name])] != ""

          violation contains {"msg": msg} if {
            not text.listed("runtime/default", allowed)
            not pods.on_windows
            some container in pods.containers
            not asks(container)
            msg := sprintf("container %q has the default AppArmor profile; set appArmorProfile to one of: %v", [
              container.name, text.list(allowed),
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
          # AppArmor and seccomp profiles, by the names that PodSecurityPolicy used.
          package lib.profiles

          import data.lib.pods

          name(profile) := "runtime/default" if {
            profile.type == "RuntimeDefault"
          } else := concat("/", ["localhost", object.get(profile, "localhostProfile", "")]) if {
            profile.type == "Localhost"
          } else := lower(profile.type)

          confined(profile) if profile == "runtime/default"

          confined(profile) if startswith(profile, "localhost/")

          apparmor_prefix := "container.apparmor.security.beta.kubernetes.io/"

          # Each AppArmor profile that the Pod asks for, in a field or in the older annotation.
          apparmor contains {"by": pods.describe(part), "profile": name(part.securityContext.appArmorProfile)} if {
            some part in pods.secured
          }

          apparmor contains {"by": sprintf("the annotation %q", [key]), "profile": profile} if {
            some key, profile in pods.pod.metadata.annotations
            startswith(key, apparmor_prefix)
            profile != ""
          }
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
