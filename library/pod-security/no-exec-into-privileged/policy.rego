# METADATA
# title: NoExecIntoPrivileged
# description: >-
#   Nobody may exec into, or attach to, a Pod that is privileged or shares a namespace with the
#   node. The Pod is read live, which needs serve --enable-pod-lookup.
# custom:
#   operations: [CONNECT]
package no_exec_into_privileged

import data.lib.providers

name := concat("/", [input.review.namespace, input.review.name])

lookup := providers.ask("gatehouse.dev/pods", [name])

pod := providers.value(lookup, name)

powers contains sprintf("sets %v", [field]) if {
  some field in ["hostNetwork", "hostPID", "hostIPC"]
  pod.spec[field] == true
}

powers contains sprintf("has the privileged container %q", [container.name]) if {
  some list in ["initContainers", "containers", "ephemeralContainers"]
  some container in pod.spec[list]
  container.securityContext.privileged == true
}

violation contains {"msg": msg} if {
  input.review.operation == "CONNECT"
  some power in powers
  msg := sprintf("the Pod %v %v, so nobody may enter it; read its logs instead", [name, power])
}

violation contains {"msg": msg} if {
  input.review.operation == "CONNECT"
  not pod
  msg := sprintf("the Pod %v could not be checked: %v", [name, providers.failure(lookup, name)])
}
