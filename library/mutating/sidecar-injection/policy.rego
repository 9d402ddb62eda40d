# METADATA
# title: SidecarInjection
# description: >-
#   Adds containers and volumes to new Pods. Choose the Pods with the match of the constraint, such
#   as a labelSelector.
# custom:
#   parameters:
#     containers:
#       description: Added after the Pod's containers.
#       type: array
#       items:
#         type: object
#         required: [name]
#         properties:
#           name: {type: string, description: An entry of this name that the Pod has is left as it is.}
#         x-kubernetes-preserve-unknown-fields: true
#     initContainers:
#       description: Added after its init containers. With restartPolicy Always, one is a native sidecar.
#       type: array
#       items:
#         type: object
#         required: [name]
#         properties:
#           name: {type: string, description: An entry of this name that the Pod has is left as it is.}
#         x-kubernetes-preserve-unknown-fields: true
#     volumes:
#       description: Added after its volumes.
#       type: array
#       items:
#         type: object
#         required: [name]
#         properties:
#           name: {type: string, description: An entry of this name that the Pod has is left as it is.}
#         x-kubernetes-preserve-unknown-fields: true
package sidecar_injection

import data.lib.pods

patch := [operation |
  some list in ["initContainers", "containers", "volumes"]
  some operation in pods.append_missing(list, input.parameters[list])
]
