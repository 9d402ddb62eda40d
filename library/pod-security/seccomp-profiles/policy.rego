# METADATA
# title: SeccompProfiles
# description: >-
#   Containers must run under one of the given seccomp profiles. One that names none is unconfined.
# custom:
#   parameters:
#     allowed:
#       description: >-
#         runtime/default, unconfined, or localhost/NAME; one that ends in * is a prefix. The default is
#         runtime/default.
#       type: array
#       items: {type: string}
package seccomp_profiles

import data.lib.pods
import data.lib.profiles
import data.lib.text

allowed := object.get(input.parameters, "allowed", ["runtime/default"])

profile_of(container) := profiles.name(pods.setting(container, "seccompProfile")) if {
  pods.setting(container, "seccompProfile").type
} else := "unconfined"

violation contains {"msg": msg} if {
  not pods.on_windows
  some container in pods.containers
  profile := profile_of(container)
  not text.listed(profile, allowed)
  msg := sprintf("container %q runs with the seccomp profile %q; set seccompProfile to one of: %v", [
    container.name, profile, text.list(allowed),
  ])
}
