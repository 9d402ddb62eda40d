# Kubernetes quantities: 2, 500m, 1.5Gi, 1e3.
package lib.quantities

thousandths_in := {
  "n": 0.000001, "u": 0.001, "m": 1, "": 1e3,
  "k": 1e6, "M": 1e9, "G": 1e12, "T": 1e15, "P": 1e18, "E": 1e21,
  "Ki": 1024000, "Mi": 1048576000, "Gi": 1073741824000, "Ti": 1099511627776000,
  "Pi": 1125899906842624000, "Ei": 1152921504606846976000,
}

syntax := `^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)([a-zA-Z]*)$`

# In thousandths, the precision that Kubernetes keeps. Undefined for what is no quantity.
value(quantity) := whole(quantity * 1000) if {
  is_number(quantity)
} else := whole(to_number(found[1]) * thousandths_in[found[2]]) if {
  found := regex.find_all_string_submatch_n(syntax, quantity, 1)[0]
}

# Nothing above zero is rounded to it.
whole(number) := max([round(number), 1]) if {
  number > 0
} else := round(number)
