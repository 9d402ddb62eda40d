// The expected values are those of OPA 1.17.1. The last table holds where they differ.
import t from 'tap';
import { checkTable } from './expressions.fixture.js';

t.test('fractions are computed and printed as OPA does', async (t) => {
  checkTable(
    t,
    String.raw`
      0.1 + 0.2 => 0.3
      1 / 3 => 0.33333333333333333334
      2 / 3 => 0.6666666666666666667
      0.1 * 1000 => 100
      1.1 * 1.1 => 1.21
      (1 / 3) * 3 => 1
      2469135 / 2 => 1.2345675e+06
      1 / 100000 => 1e-05
      0.5 * 1.25 => 0.625
      1 - 0.9 => 0.10000000000000000002
      1 / 0 => undefined
      1 / 0.0 => undefined
      7 % -2 => 1
      7.5 % 2 => undefined
      sum([0.1, 0.2, 1]) => 1.3
      product({2, 0.5, 7}) => 7
    `,
  );
});

t.test('integers stay exact past 2^53', async (t) => {
  checkTable(
    t,
    String.raw`
      9007199254740992 + 1 => 9007199254740993
      9007199254740993 - 2 => 9007199254740991
      94906267 * 94906267 => 9007199515875289
      18014398509481986 / 2 => 9007199254740993
      9007199254740993 % 2 => 1
      9007199254740993 > 9007199254740992 => true
      abs(-9007199254740993) => 9007199254740993
      numbers.range(9007199254740991, 9007199254740993) => [9007199254740991, 9007199254740992, 9007199254740993]
      bits.lsh(1, 70) => 1180591620717411303424
      bits.rsh(-9, 1) => -5
      bits.and(-1, 18446744073709551615) => 18446744073709551615
      bits.xor(1.5, 1) => undefined
      bits.lsh(1, -1) => undefined
      format_int(-255.9, 16) => "-ff"
    `,
  );
});

t.test('a number keeps its spelling, and equals its other spellings', async (t) => {
  checkTable(
    t,
    String.raw`
      [1.0, 2.50, 1e3] => [1.0, 2.50, 1e3]
      1.0 == 1 => true
      1e3 == 1000 => true
      count({1, 1.0, 1e0}) => 1
      {1.0: "a"}[1] => "a"
      to_number("2.50") => 2.50
      json.unmarshal("[1.0, 1e2, 12345678901234567890]") => [1.0, 1e2, 12345678901234567890]
    `,
  );
});

t.test('rounding and ranges', async (t) => {
  checkTable(
    t,
    String.raw`
      round(2.5) => 3
      round(-2.5) => -3
      round(0.49999999999999999) => 0
      ceil(-1.5) => -1
      floor(-1.5) => -2
      ceil(1.00000000000000001) => 2
      numbers.range(2, -1) => [2, 1, 0, -1]
      numbers.range_step(0, 7, 3) => [0, 3, 6]
      numbers.range_step(0, 7, 0) => undefined
      numbers.range(1, 2.5) => undefined
    `,
  );
});

t.test('to_number', async (t) => {
  checkTable(
    t,
    String.raw`
      to_number("100") => 100
      to_number("-1e3") => -1e3
      to_number(true) => 1
      to_number(null) => 0
      to_number("100m") => undefined
      to_number(" 1") => undefined
      to_number("") => undefined
      to_number("Infinity") => undefined
      to_number("NaN") => undefined
      to_number("1e999") => undefined
      to_number("0x10") => undefined
      to_number("007") + 0 => 7
    `,
  );
});

t.test('units', async (t) => {
  checkTable(
    t,
    String.raw`
      units.parse("1.5Gi") => 1610612736
      units.parse("100m") => 0.1000000000
      units.parse("1000m") => 1.0000000000
      units.parse("1M") => 1000000
      units.parse("1e3k") => 1000000
      units.parse("1 K") => undefined
      units.parse("1KB") => undefined
      units.parse_bytes("1.5kib") => 1536
      units.parse_bytes("10MB") => 10000000
      units.parse_bytes("8Ei") => 9223372036854775808
      units.parse_bytes("0.1") => 0
      units.parse_bytes("1b") => undefined
    `,
  );
});

t.test('numbers that OPA 1.17 gets wrong are right', async (t) => {
  checkTable(
    t,
    String.raw`
      ceil(-0.5) => 0
      floor(-0.5) => -1
      1e21 + 8 => 1000000000000000000008
      18446744073709551617 * 3 => 55340232221128654851
      0 * -0.1 => 0
      to_number("01") => 1
      to_number(".5") => 0.5
    `,
  );
});
