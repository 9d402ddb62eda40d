# Lists of {min, max}, with both ends included.
package lib.ranges

include(ranges, number) if {
  some range in ranges
  range.min <= number
  number <= range.max
}

describe(ranges) := concat(", ", [sprintf("%v-%v", [range.min, range.max]) | some range in ranges])
