// The expected values are those of OPA 1.17.1. The last table holds where they differ.
import t from 'tap';
import { checkTable } from './expressions.fixture.js';

t.test("regexes have Go's behaviour", async (t) => {
  checkTable(
    t,
    String.raw`
      regex.match("^.$", "😀") => true
      regex.match("a$", "a\n") => false
      regex.match("(?i)^\\pL+\\z", "Éa") => true
      regex.match("(?=a)", "a") => undefined
      regex.is_valid("(a)\\1") => false
      regex.split("a*", "baaac") => ["b", "c"]
      regex.split("", "a😀") => ["a", "😀"]
      regex.split(",", "") => [""]
      regex.find_n("a|", "baab", -1) => ["", "a", "a", ""]
      regex.find_n("\\d", "123", 2) => ["1", "2"]
      regex.find_all_string_submatch_n("(a)|(b)", "ab", -1) => [["a", "a", ""], ["b", "", "b"]]
      regex.replace("ab", "(?P<x>a)(b)", "$2${'$'}{x}$$ $1x $") => "ba$  $"
      regex.replace("ab", "(?P<x>a)|(?P<x>b)", "<$x>") => "<a><b>"
      regex.template_match("urn:{[a-z]{2}}.x", "urn:ab.x", "{", "}") => true
      regex.template_match("urn:{[a-z]+}.y", "urn:abzy", "{", "}") => false
      regex.template_match("{a", "a", "{", "}") => undefined
      regex.globs_match("a.[0-9]+", "a[b-c]*5") => true
      regex.globs_match("a*", "b*") => false
      regex.globs_match("[a", "a") => undefined
    `,
  );
});

t.test('globs', async (t) => {
  checkTable(
    t,
    String.raw`
      glob.match("*.a", [], "x.y.a") => false
      glob.match("**.a", [], "x.y.a") => true
      glob.match("*.a", null, "x.y.a") => true
      glob.match("*:?", [":", "]"], "a.b:c") => true
      glob.match("{a,b{c,d}}[!0-9]\\*", [], "bdx*") => true
      glob.match("a+(b)", [], "a+(b)") => true
      glob.match("[a-zA-Z]", [], "a") => undefined
      glob.match("a", ["ab"], "a") => undefined
      glob.quote_meta("*.{a}") => "\\*.\\{a\\}"
    `,
  );
});

t.test("patterns that OPA's libraries misjudge mean what they say", async (t) => {
  checkTable(
    t,
    String.raw`
      glob.match("?", [], "") => false
      glob.match("a*a", [], "a") => false
      glob.match("[a-b]é", [], "bé") => true
      regex.globs_match("a", "[a-c]a*") => true
    `,
  );
});
