# Lists of names in parameters and messages.
package lib.text

# An entry that ends in * stands for every name that starts with the rest.
listed(name, entries) if name in entries

listed(name, entries) if {
  some entry in entries
  endswith(entry, "*")
  startswith(name, trim_suffix(entry, "*"))
}

list(names) := "none" if {
  count(names) == 0
} else := concat(", ", names)

# A list parameter, which may be left out.
parameter(name) := object.get(input.parameters, name, [])
