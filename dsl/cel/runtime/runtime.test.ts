import t from 'tap';
import { parseJson } from '../../runtime/exact-json.js';
import { checkTable } from '../expression.fixture.js';

checkTable(
  t,
  'the three kinds of number stay apart',
  String.raw`
  object.spec.count + 1  =>  4
  [type(object.spec.count), type(object.spec.ratio), type(2.0), type(2u)]  =>  [int, double, double, uint]
  object.spec.ratio + 0.5  =>  1.0
  object.spec.count + 1.0  =>  error: no such overload
  object.spec.count == 3.0 && object.spec.count < 4u  =>  true
  -7 / 2  =>  -3
  1.0 / double(0 * -1)  =>  double("+Inf")
  1.0 / -0.0  =>  double("-Inf")
  9007199254740991 + 2  =>  9007199254740993
  9007199254740993 - 9007199254740992 == 1  =>  true
  3037000500 * 3037000500  =>  error: integer overflow
  -9223372036854775808 % -1  =>  error: integer overflow
  0u - 1u  =>  error: unsigned integer overflow
  object.spec.count / object.spec.zero  =>  error: division by zero
  0.0 / 0.0 < 1.0 || 0.0 / 0.0 >= 1.0  =>  false
`,
);

checkTable(
  t,
  'large numbers in JSON',
  String.raw`
  object.spec.big + 1  =>  9007199254740994
  [type(object.spec.big), type(object.spec.huge)]  =>  [int, double]
  object.spec.huge / 2.0  =>  5e+19
`,
  parseJson('{"big": 9007199254740993, "huge": 100000000000000000000}'),
);

checkTable(
  t,
  'errors are absorbed from either side, and the first one is kept',
  String.raw`
  object.spec.missing || true  =>  true
  object.spec.missing && false  =>  false
  object.spec.missing || object.spec.absent  =>  error: no such key: missing
  object.spec.name && true  =>  error: no such overload
  object.spec.containers.exists(c, c.name == "side")  =>  true
  object.spec.containers.all(c, c.name == "side")  =>  error: no such key: name
  object.spec.containers.exists_one(c, c.name == "side")  =>  error: no such key: name
  object.spec.containers.filter(c, c.name == "side")  =>  error: no such key: name
  object.spec.missing == null  =>  error: no such key: missing
  object.spec.missing != "a"  =>  error: no such key: missing
  !(object.spec.missing in object.spec.none)  =>  error: no such key: missing
  object.spec.missing in []  =>  false
  size([object.spec.missing]) + size({"a": object.spec.missing})  =>  error: no such key: missing
  object.spec.name ? 1 : 2  =>  error: no such overload
`,
);

checkTable(
  t,
  'fields and indexes',
  String.raw`
  has(object.spec.nothing) && !has(object.spec.nothing.x) && !has(object.spec.name.x)  =>  true
  has(object.spec.missing.x)  =>  error: no such key: missing
  has(object.spec.names.x)  =>  error: unsupported index type 'string' in list
  object.spec.nothing.x  =>  error: no such key: x
  object.spec.names[3]  =>  error: index out of bounds: 3
  object.spec.names[-1]  =>  error: index out of bounds: -1
  object.spec.names[dyn(1.0)]  =>  "a"
  object.spec.labels[object.spec.nothing]  =>  error: invalid qualifier type: <nil>
  object.spec.?labels.app.orValue("none") + object.spec.?missing.app.orValue("none")  =>  "webnone"
  object.spec.?missing[object.spec.absent]  =>  optional.none()
  object.spec.?labels[object.spec.names]  =>  error: invalid qualifier type: []interface {}
  object.spec.?name.orValue(object.spec.missing)  =>  "web-1"
  optional.none().or(object.spec.ports)  =>  [443, 80]
  {"a": 1, "a": 2}  =>  {"a": 2}
  {1: "a"}[dyn(1u)]  =>  "a"
`,
);

checkTable(
  t,
  "errors are worded as Kubernetes'",
  String.raw`
  object.spec.nothing + 1  =>  error: no such overload: _+_
  object.spec.names < 1  =>  error: no such overload: _<_
  size(object.spec.count)  =>  error: no such overload: size
  object.spec.count.startsWith("a")  =>  error: no such overload
  object.spec.count.lowerAscii()  =>  error: no such overload: lowerAscii(int)
  object.spec.nothing.all(x, true)  =>  error: got 'types.Null', expected iterable type
  object.spec.nothing.all(k, v, true)  =>  error: unsupported comprehension range type: types.Null
  object.spec.ports.join(",")  =>  error: no such overload: join(list, string)
  int(object.spec.name)  =>  error: type conversion error from 'string' to 'int'
`,
);

checkTable(
  t,
  "JavaScript's own properties are ordinary keys",
  String.raw`
  [object.spec.__proto__, object.spec.constructor, object.spec["toString"]]  =>  [1, 2, 3]
  has(object.spec.inner.constructor) || "__proto__" in object.spec.inner  =>  false
  object.spec.text.length  =>  error: no such key: length
  object.spec.list.length  =>  error: unsupported index type 'string' in list
  has(dyn(2u).content) || has(dyn(2u).tag)  =>  false
  object.spec.missing.reason  =>  error: no such key: missing
  {"__proto__": {"a": 1}}.?a  =>  optional.none()
  ["__proto__"].transformMapEntry(i, v, {v: i})  =>  {"__proto__": 0}
  url("/?__proto__=1").getQuery()  =>  {"__proto__": ["1"]}
`,
  JSON.parse('{"__proto__": 1, "constructor": 2, "toString": 3, "inner": {}, "text": "ab", "list": [1]}'),
);

checkTable(
  t,
  'macros',
  String.raw`
  [1, 2].map(x, [3].map(x, x)[0] + x)  =>  [4, 5]
  object.spec.labels.map(k, k) + object.spec.labels.transformList(k, v, v)  =>  ["app", "web"]
  [5, 6].transformMap(i, v, i > 0, v)  =>  {1: 6}
  [1, 2].transformMapEntry(i, v, {"k": v})  =>  error: insert failed: key k already exists
  ["bb", "a", "cc"].sortBy(s, size(s))  =>  ["a", "bb", "cc"]
  [[].map(x, x), [1].map(x, x), [].map(x, x)]  =>  [[], [1], []]
  object.spec.ports.map(p, object.spec.names.filter(n, n == "b").size() + p)  =>  [445, 82]
  object.spec.?count.optMap(n, n + 1)  =>  optional.of(4)
`,
);
