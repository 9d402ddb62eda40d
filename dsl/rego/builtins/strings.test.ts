// The expected values are those of OPA 1.17.1. The last table holds where they differ.
import t from 'tap';
import { checkTable } from './expressions.fixture.js';

t.test('strings count by code point and sort by byte', async (t) => {
  checkTable(
    t,
    String.raw`
      count("a😀é") => 3
      substring("a😀éb", 1, 2) => "😀é"
      substring("abc", 5, 1) => ""
      substring("abc", -1, 1) => undefined
      indexof("😀😀a", "a") => 2
      indexof("a", "") => undefined
      indexof_n("a😀aaa", "aa") => [2, 3]
      split("a😀", "") => ["a", "😀"]
      strings.reverse("a😀é") => "é😀a"
      strings.count("😀😀", "") => 3
      trim("😀a😁", "😀") => "a😁"
      sort(["😀", "\uffee", "a", "B"]) => ["B", "a", "￮", "😀"]
      "😀" > "\uffee" => true
    `,
  );
});

t.test("case and white space are Go's", async (t) => {
  checkTable(
    t,
    String.raw`
      upper("ßéᾀ") => "ßÉᾈ"
      lower("ΑΣ İ") => "ασ i"
      trim_space("\u0085 a\ufeff") => "a\ufeff"
    `,
  );
});

t.test('joining, replacing and matching', async (t) => {
  checkTable(
    t,
    String.raw`
      concat("-", {"b", "a"}) => "a-b"
      concat("-", []) => ""
      split("", ",") => [""]
      replace("a.b", ".", "$&") => "a$&b"
      replace("ab", "", "-") => "-a-b-"
      strings.replace_n({"a": "b", "b": "a", "ab": "x"}, "abba") => "baab"
      strings.replace_n({"": "-", "a": "A"}, "ab") => "-A-b-"
      trim_suffix("abc", "") => "abc"
      strings.any_prefix_match(["ab", "cd"], {"x", "c"}) => true
      strings.any_prefix_match([sprintf("a%dz", [n]) | some n in numbers.range(1, 30)], [sprintf("a%dz", [n]) | some n in numbers.range(30, 60)]) => true
      strings.any_suffix_match([sprintf("a%dz", [n]) | some n in numbers.range(1, 30)], [sprintf("%dz", [n]) | some n in numbers.range(31, 60)]) => false
    `,
  );
});

t.test('sprintf prints values as OPA does', async (t) => {
  checkTable(
    t,
    String.raw`
      sprintf("%v %v %v", [{"b": [1, "x"], "a": null}, {2, 1}, set()]) => "{\"a\": null, \"b\": [1, \"x\"]} {1, 2} set()"
      sprintf("%v %s %q", ["é\n", true, "é\n\u0001"]) => "é\n true \"é\\n\\x01\""
      sprintf("%v %v %v", [1000000, 1000000.0, 0.00001]) => "1000000 1e+06 1e-05"
      sprintf("%v %d", [1 / 3, 123456789012345678901234567890]) => "0.3333333333333333 123456789012345678901234567890"
    `,
  );
});

t.test("sprintf has Go's flags", async (t) => {
  checkTable(
    t,
    String.raw`
      sprintf("%5d|%-5d|%05d|%+d|% d|%.3d", [1, 2, -3, 4, 5, 6]) => "    1|2    |-0003|+4| 5|006"
      sprintf("%x %#X %#o %O %#b", [255, 255, 8, 8, 5]) => "ff 0XFF 010 0o10 0b101"
      sprintf("%c %q %U %#U", [233, 39, 233, 128512]) => "é '\\'' U+00E9 U+1F600 '😀'"
      sprintf("%.2f %.0f %.0f %8.3e %g %#g", [2.675, 0.5, 1.5, 1234.5, 0.000012, 1.5]) => "2.67 0 2 1.234e+03 1.2e-05 1.50000"
      sprintf("%x %.1x %b", [1.5, 1.99, 0.5]) => "0x1.8p+00 0x1.0p+01 4503599627370496p-53"
      sprintf("%5s|%-5s|%.1s|%x|% #x|%+q|%#v", ["é", "😀", "😀a", "é", "ab", "é", "a"]) => "    é|😀    |😀|c3a9|0x61 0x62|\"\\u00e9\"|\"a\""
      sprintf("%[2]s %[1]s %s", ["a", "b"]) => "b a b"
      sprintf("%*d|%.*f|%T %T %T|%%", [3, 1, 1, 0.25, 1, 1.5, null]) => "  1|0.2|int float64 string|%"
    `,
  );
});

t.test('sprintf reports a wrong format in its result', async (t) => {
  checkTable(
    t,
    String.raw`
      sprintf("%d %s %f %t", ["a", 1, 1, true]) => "%!d(string=a) %!s(int=1) %!f(int=1) %!t(string=true)"
      sprintf("%d", [1.0]) => "%!d(float64=1)"
      sprintf("%s %s", ["a"]) => "a %!s(MISSING)"
      sprintf("%s", ["a", 1, [2]]) => "a%!(EXTRA int=1, string=[2])"
      sprintf("%[3]s %", ["a"]) => "%!s(BADINDEX) %!(NOVERB)"
      sprintf("%*d %.*d", ["a", 1, -1, 1]) => "%!(BADWIDTH)1 %!(BADPREC)1"
    `,
  );
});

t.test('templates', async (t) => {
  checkTable(
    t,
    String.raw`
      strings.render_template("{{.a}} {{.b.c}} {{.none}}", {"a": 1, "b": {"c": [true, {"k": "v"}]}}) => "1 [true map[k:v]] <undefined>"
      strings.render_template("{{range $k, $v := .m}}{{$k}}={{$v}};{{else}}-{{end}}", {"m": {"b": 2, "a": 1}}) => "a=1;b=2;"
      strings.render_template("a {{- /* c */ -}} b{{if .z}}1{{else if eq .a \"x\" \"y\"}}2{{end}}", {"a": "y"}) => "ab2"
      strings.render_template("{{with .a}}{{else if .a}}{{end}}", {}) => undefined
      strings.render_template("{{len .l | printf \"%03d\"}} {{index .l 1 | html}} {{or .z (not .l)}}", {"l": [0, "<"]}) => "002 &lt; false"
      strings.render_template("{{range 5}}{{if eq . 1}}{{continue}}{{end}}{{if gt . 2}}{{break}}{{end}}{{.}}{{end}}", {}) => "02"
      strings.render_template("{{if .a}}", {}) => undefined
      strings.render_template("{{nope}}", {}) => undefined
    `,
  );
});

t.test('empty text is found between characters, not within them', async (t) => {
  checkTable(
    t,
    String.raw`
      replace("é", "", "-") => "-é-"
    `,
  );
});
