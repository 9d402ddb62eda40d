// The values are those that gator gives. What the public suite covers is not repeated here.
import t from 'tap';
import { checkTable, outcomeOf } from '../expression.fixture.js';

checkTable(
  t,
  'strings',
  String.raw`
  ["é😀x".size(), "é😀x".indexOf("x"), "é😀x".lastIndexOf("😀")]  =>  [3, 2, 1]
  "é😀x".substring(1, 2) + "é😀x".charAt(2)  =>  "😀x"
  ["abc".indexOf("c", 9), "abc".indexOf("", 9), "abc".lastIndexOf("c", 3)]  =>  [-1, 3, -1]
  ["abc".replace("", "-", 2), "aaa".replace("a", "$&", 2)]  =>  ["-a-bc", "$&$&a"]
  ["a,b,c".split(",", 2), "a,b".split(",", 0), "".split(",")]  =>  [["a", "b,c"], [], [""]]
  "Éa".upperAscii() + "ÉA".lowerAscii()  =>  "ÉAÉa"
  " \u0085a\ufeff".trim().size()  =>  2
  "\uffff" < "😀"  =>  true
  ["a1b22".findAll("[0-9]+"), "a1b22".findAll("[0-9]+", 1), ["a".find("x")]]  =>  [["1", "22"], ["1"], [""]]
  [double("0x1p-2"), double("1_0")]  =>  [0.25, 10.0]
  [string(1e6), string(100000.0)]  =>  ["1e+06", "100000"]
`,
);

checkTable(
  t,
  "format is Kubernetes' older one",
  String.raw`
  "%s".format([["a", 1.0, duration("1h")]])  =>  "[\"a\", 1.000000, duration(\"3600s\")]"
  "%s".format([{"b": 1, "a": 2}])  =>  "{\"a\":2, \"b\":1}"
  "%.2f %e".format([1234567.891, 1052.032911275])  =>  "1,234,567.89 1.052033×10⁰³"
  "%f".format([1.0 / 0.0])  =>  "∞"
  "%f".format([object.spec.count])  =>  error: error during formatting: fixed-point clause can only be used on doubles, was given int
`,
);

t.test('the specification dialect has the newer format, and further extensions', async (t) => {
  const options = { dialect: 'specification' } as const;
  t.equal(outcomeOf('"%s %.1f".format([["a", 1.0], 1234])', {}, options), '"[a, 1] 1234.0"');
  t.equal(outcomeOf('cel.bind(x, math.greatest(1, 2.5), math.round(x))', {}, options), '3.0');
  t.equal(
    outcomeOf('[math.bitShiftRight(-8, 62), math.bitNot(0u)]', {}, options),
    '[3, 18446744073709551615u]',
  );
  t.equal(outcomeOf('base64.decode(base64.encode(b"\\xff"))', {}, options), 'b"\\xff"');
  t.match(outcomeOf('math.abs(1)'), /Kubernetes has no math extension/);
});

checkTable(
  t,
  'lists and sets',
  String.raw`
  [object.spec.ports.sum(), object.spec.ports.min(), object.spec.ports.max()]  =>  [523, 80, 443]
  [1.5].filter(x, false).sum()  =>  0.0
  object.spec.none.min()  =>  error: min called on empty list
  object.spec.names.isSorted() || !object.spec.names.sort().isSorted()  =>  false
  object.spec.mixed.sort()  =>  error: list elements must have the same type
  [object.spec.names.indexOf("b"), object.spec.names.lastIndexOf("b")]  =>  [0, 2]
  object.spec.names.distinct().reverse()  =>  ["a", "b"]
  [[[1]], [[2]]].flatten()  =>  [[1], [2]]
  lists.range(4).slice(1, 3)  =>  [1, 2]
  [1, 2].slice(1, 5)  =>  error: cannot slice(1, 5), list is length 2
  [[3].first(), object.spec.none.last()]  =>  [optional.of(3), optional.none()]
  [sets.contains([1, 2], [dyn(1.0)]), sets.equivalent(["a", "b"], object.spec.names), sets.intersects([1], [2])]  =>  [true, true, false]
`,
);

checkTable(
  t,
  'quantities',
  String.raw`
  quantity("1Ki") == quantity("1024") && quantity("500m").isLessThan(quantity("0.6"))  =>  true
  quantity("1.5G").add(1).sub(quantity("1k")).asInteger()  =>  1499999001
  ["1000m", "1.5Gi", "1Ti", "1Pi", "1e19"].map(s, quantity(s).isInteger())  =>  [false, false, true, false, false]
  quantity("1.5Gi").asApproximateFloat()  =>  1.610612736e+09
  [quantity("0.1n").compareTo(quantity("1n")), quantity("9Ei").compareTo(quantity("10Ei")), sign(quantity("-1"))]  =>  [0, 0, -1]
  ["", "1.", "1e", "1E", "1K", "1 ", "Mi", "Ei"].map(s, isQuantity(s))  =>  [false, true, false, true, false, false, true, false]
  quantity("1") == object.spec.name  =>  error: no such overload
  dyn(quantity("1")) == "1"  =>  error: no such overload
  quantity("1") != object.spec.name && dyn(quantity("1")) != null  =>  true
  quantity("1K")  =>  error: unable to parse quantity's suffix
`,
);

checkTable(
  t,
  'URLs and addresses',
  String.raw`
  [url("https://u@[::1]:80/a b?x=1")].map(u, [u.getScheme(), u.getHost(), u.getHostname(), u.getPort(), u.getEscapedPath()])[0]  =>  ["https", "[::1]:80", "::1", "80", "/a%20b"]
  url("/p?q=1&q=%20").getQuery()  =>  {"q": ["1", " "]}
  url("HTTPS://h.io/a b") == url("https://h.io/a%20b")  =>  true
  ["h.io", "/p", "https://a b", "https://h.io:x"].map(s, isURL(s))  =>  [false, true, false, false]
  ["01.2.3.4", "::ffff:1:2", "fe80::1%en0", "::1"].map(s, isIP(s))  =>  [false, false, false, true]
  [ip.isCanonical("2001:DB8::1"), isCIDR("1.2.3.4/08"), ip("ff12::1").isLinkLocalMulticast()]  =>  [false, false, true]
  string(cidr("10.1.2.3/8").masked())  =>  "10.0.0.0/8"
  [cidr("0.0.0.0/0").containsIP("::1"), cidr("10.1.2.3/8").containsCIDR("10.9.0.0/16")]  =>  [false, true]
`,
);

checkTable(
  t,
  'versions',
  String.raw`
  semver("1.0.0-rc.2").isLessThan(semver("1.0.0-rc.10")) && semver("1.0.0+a") == semver("1.0.0+b")  =>  true
  [semver("v01.2", true).major(), semver("1.2.3").minor(), semver("1.2.3").patch()]  =>  [1, 2, 3]
  ["v1.2.3", "1.2", "01.2.3", "1.2.3-01", "1.2.3-a..b"].exists(s, isSemver(s))  =>  false
  ["v1", "1-rc", "1.0.00-rc", "1.0.-rc", "1.2.3.4"].map(s, isSemver(s, true))  =>  [true, false, true, true, false]
`,
);

checkTable(
  t,
  'named formats',
  String.raw`
  format.dns1123Label().validate("a.b")  =>  optional.of(["must not contain dots"])
  format.dns1123LabelPrefix().validate("web-")  =>  optional.none()
  format.labelValue().validate(lists.range(64).map(i, "a").join())  =>  optional.of(["must be no more than 63 bytes"])
  format.qualifiedName().validate("/a")  =>  optional.of(["prefix part must be non-empty"])
  format.named("date").value().validate("2023-02-29")  =>  optional.of(["invalid date"])
  ["YQ==", "YQ", ""].map(s, format.byte().validate(s).hasValue())  =>  [false, true, true]
  format.named("constructor")  =>  optional.none()
`,
);

checkTable(
  t,
  'times',
  String.raw`
  string(timestamp("2024-01-01T00:00:00.50+01:00") + duration("1h"))  =>  "2024-01-01T01:00:00.5+01:00"
  [timestamp("2024-07-01T00:00:00+01:00")].map(t, [t.getHours(), t.getHours("Europe/Berlin")])[0]  =>  [23, 1]
  int(timestamp("1969-12-31T23:59:59.5Z"))  =>  -1
  duration("1.5s").getMilliseconds()  =>  1500
  timestamp(0).getHours("Nope/Zone")  =>  error: unknown time zone Nope/Zone
  timestamp(object.spec.name)  =>  error: invalid RFC 3339 timestamp "web-1"
`,
);

checkTable(
  t,
  'where Kubernetes has a fault, and Gatehouse does not',
  String.raw`
  quantity("2") == quantity("1").add(1)  =>  true
  sign(quantity("0").sub(-9223372036854775808))  =>  1
  quantity("-1").sign()  =>  -1
  {1.5: 1}  =>  error: unsupported key type: double
`,
);
