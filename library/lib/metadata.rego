# Labels and annotations.
package lib.metadata

entries(field) := input.review.object.metadata[field] if {
  is_object(input.review.object.metadata[field])
} else := {}

# What is wrong with the labels or annotations, given a list of {key, allowedRegex}.
problems(noun, present, required) := missing | mismatched if {
  missing := {sprintf("the %v %q is missing; add it", [noun, key]) |
    key := required[_].key
    not present[key]
  }
  mismatched := {sprintf("the %v %q is %q; it must match %v", [noun, rule.key, value, rule.allowedRegex]) |
    some rule in required
    value := present[rule.key]
    rule.allowedRegex
    not regex.match(rule.allowedRegex, value)
  }
}
