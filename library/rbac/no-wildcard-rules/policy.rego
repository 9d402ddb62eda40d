# METADATA
# title: NoWildcardRules
# description: >-
#   Roles must name what they grant. A * also grants whatever is added to the cluster later.
# custom:
#   parameters:
#     exemptNames:
#       description: Cluster-wide objects to leave alone, whatever is written in them.
#       type: array
#       items: {type: string}
package no_wildcard_rules

import data.lib.rbac

violation contains {"msg": msg} if {
  not rbac.exempt
  some index, rule in input.review.object.rules
  some field in ["apiGroups", "resources", "verbs", "nonResourceURLs"]
  some entry in rule[field]
  contains(entry, "*")
  msg := sprintf("rules[%v].%v holds %q; list what is needed", [index, field, entry])
}
