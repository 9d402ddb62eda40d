# METADATA
# title: LinuxCapabilities
# description: >-
#   Containers may add only the given capabilities, and must drop the required ones.
# custom:
#   parameters:
#     allowed:
#       description: The capabilities that may be added; * allows all.
#       type: array
#       items: {type: string}
#     requiredDrop:
#       description: The capabilities that must be dropped. Dropping ALL drops each.
#       type: array
#       items: {type: string}
package linux_capabilities

import data.lib.pods
import data.lib.text

# Runtimes take cap_net_raw for NET_RAW.
canonical(names) := {trim_prefix(upper(name), "CAP_") | some name in names}

allowed := canonical(text.parameter("allowed"))

capabilities(container, verb) := canonical(object.get(container, ["securityContext", "capabilities", verb], []))

violation contains {"msg": msg} if {
  not "*" in allowed
  some container in pods.containers
  some capability in capabilities(container, "add") - allowed
  msg := sprintf("container %q adds the capability %v; allowed: %v", [container.name, capability, text.list(allowed)])
}

violation contains {"msg": msg} if {
  not pods.on_windows
  some container in pods.containers
  dropped := capabilities(container, "drop")
  not "ALL" in dropped
  some capability in canonical(input.parameters.requiredDrop) - dropped
  msg := sprintf("container %q must list %v in capabilities.drop", [container.name, capability])
}
