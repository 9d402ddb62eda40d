# METADATA
# title: NoPrivilegedContainers
# description: >-
#   Containers may not be privileged, nor Windows host processes: either has all the power of the
#   node.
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
