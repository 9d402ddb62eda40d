# METADATA
# title: ImagePullSecrets
# description: >-
#   Adds pull secrets to new Pods, or only to those that pull from the given registries.
# custom:
#   parameters:
#     secrets:
#       description: The names of Secrets in the Pod's namespace.
#       type: array
#       items: {type: string}
#     registries:
#       description: Registries, or paths in them. Without any, every Pod gets the secrets.
#       type: array
#       items: {type: string, pattern: '^([\w.-]+|\[[0-9a-f:]+\])(:\d+)?(/[a-z0-9._-]+)*/?$'}
#   required: [secrets]
package image_pull_secrets

import data.lib.images
import data.lib.pods
import data.lib.text

needed if count(text.parameter("registries")) == 0

needed if {
  some use in images.used
  some entry in input.parameters.registries
  images.within(images.parse(use.image).name, entry)
}

patch := pods.append_missing("imagePullSecrets", [{"name": name} | some name in input.parameters.secrets]) if needed
