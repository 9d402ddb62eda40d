# Reading a provider's answer so that silence is never taken for consent.
package lib.providers

ask(provider, keys) := external_data({"provider": provider, "keys": keys})

# Undefined unless the provider gave a value for the key.
value(answer, key) := values[0] if {
  answer.system_error == ""
  values := [found | some [asked, found] in answer.responses; asked == key]
}

# Why there is no value.
failure(answer, key) := answer.system_error if {
  answer.system_error != ""
} else := errors[0] if {
  errors := [error | some [asked, error] in answer.errors; asked == key]
} else := "the provider did not answer"
