# METADATA
# title: AppArmorProfiles
# description: >-
#   Pods may ask only for the given AppArmor profiles, be it in a field or an annotation. One that
#   asks for none gets the runtime's default.
# custom:
#   parameters:
#     allowed:
#       description: >-
#         runtime/default, unconfined, or localhost/NAME; one that ends in * is a prefix. The default is
#         runtime/default.
#       type: array
#       items: {type: string}
package apparmor_profiles

import data.lib.profiles
import data.lib.text

allowed := object.get(input.parameters, "allowed", ["runtime/default"])

violation contains {"msg": msg} if {
  some use in profiles.apparmor
  not text.listed(use.profile, allowed)
  msg := sprintf("%v sets the AppArmor profile %q; allowed: %v", [use.by, use.profile, text.list(allowed)])
}
