# METADATA
# title: DefaultLabels
# description: >-
#   Adds the given labels to objects that lack them. A label that is there keeps its value.
# custom:
#   parameters:
#     labels:
#       description: The labels to add.
#       type: object
#       additionalProperties: {type: string}
#   required: [labels]
package default_labels

import data.lib.metadata

patch := [{"op": "add", "path": ["metadata", "labels", key], "value": value} |
  some key, value in input.parameters.labels
  not metadata.entries("labels")[key]
]
