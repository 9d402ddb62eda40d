// The expected values are those of OPA 1.17.1.
import t from 'tap';
import { checkTable } from './expressions.fixture.js';

t.test('values of different types have an order', async (t) => {
  checkTable(
    t,
    String.raw`
      sort([{1}, {"a": 1}, [1], "a", 1, true, false, null]) => [null, false, true, 1, "a", [1], {"a": 1}, {1}]
      sort([[1, 2], [1], [0, 5], {"b": 0}, {"a": 1, "b": 0}, {"a": 1}]) => [[0, 5], [1], [1, 2], {"a": 1}, {"a": 1, "b": 0}, {"b": 0}]
      max([1, "a", null]) => "a"
      min(set()) => undefined
    `,
  );
});

t.test('arrays and sets', async (t) => {
  checkTable(
    t,
    String.raw`
      array.slice([1, 2, 3], -1, 2) => [1, 2]
      array.slice([1, 2, 3], 2, 1) => []
      array.flatten([1, [2, [3]], []]) => [1, 2, [3]]
      array.reverse([1, [2, 3]]) => [[2, 3], 1]
      union({{1}, {2, 1}}) => {1, 2}
      intersection({{1, 2}, {2, 3}}) => {2}
      intersection(set()) => set()
      ({1, 2} | {[3]}) - ({1} & {1, 4}) => {2, [3]}
    `,
  );
});

t.test('objects', async (t) => {
  checkTable(
    t,
    String.raw`
      object.get({"a": [{"b": null}]}, ["a", 0, "b"], "none") => null
      object.get({"a": 1}, [], "none") => {"a": 1}
      object.keys({"b": 1, 2: 3}) => {2, "b"}
      object.remove({"a": 1, 2: 3}, [2]) == {"a": 1} => true
      object.filter({"a": 1, "b": 2}, {"a": 0}) => {"a": 1}
      object.union({"a": {"b": 1}, "c": {"d": 1}}, {"a": {"e": 2}, "c": 3}) => {"a": {"b": 1, "e": 2}, "c": 3}
      object.union_n([{"a": {"b": 1}}, {"a": 2}, {"a": {"c": 3}}, {"a": {"d": 4}}]) => {"a": {"c": 3, "d": 4}}
      object.subset({"a": {"b": [1, 2, 3], "c": 1}}, {"a": {"b": [2, 3]}}) => true
      object.subset([1, 2, 3], [1, 3]) => false
      object.subset([1, 2, 3], {1, 3}) => true
    `,
  );
});

t.test("names that JavaScript's objects inherit are ordinary keys", async (t) => {
  checkTable(
    t,
    String.raw`
      object.get({}, "constructor", "none") => "none"
      object.union({"__proto__": {"a": 1}}, {"__proto__": {"b": 2}}) => {"__proto__": {"a": 1, "b": 2}}
      object.filter({}, ["toString"]) => {}
      json.patch({}, [{"op": "add", "path": "/__proto__", "value": {"a": 1}}]) => {"__proto__": {"a": 1}}
      json.patch({}, [{"op": "add", "path": "/constructor/prototype/a", "value": 1}]) => undefined
      json.unmarshal("{\"__proto__\": 1.0}") => {"__proto__": 1.0}
      yaml.unmarshal("__proto__: {a: 1}") => {"__proto__": {"a": 1}}
      urlquery.decode_object("__proto__=a") => {"__proto__": ["a"]}
    `,
  );
});

t.test('paths', async (t) => {
  checkTable(
    t,
    String.raw`
      json.filter({"a": {"b": 1, "c": 2}, "d": [3, 4]}, ["a/b", ["d", "1"]]) => {"a": {"b": 1}, "d": [4]}
      json.remove({"a/b": 1, "d": [3, 4]}, {"a~1b", "/d/0"}) => {"d": [4]}
      json.patch({"a": [1, 2]}, [{"op": "add", "path": "/a/-", "value": 3}, {"op": "move", "from": "/a/0", "path": "/b"}]) => {"a": [2, 3], "b": 1}
      json.patch({"a": {"x"}}, [{"op": "add", "path": "/a/y", "value": "y"}, {"op": "remove", "path": ["a", "x"]}]) => {"a": {"y"}}
      json.patch({"a": [1]}, [{"op": "replace", "path": "/a/1", "value": 2}]) => undefined
      json.patch({"a": 1}, [{"op": "test", "path": "/a", "value": 2}]) => undefined
    `,
  );
});

t.test('graphs', async (t) => {
  checkTable(
    t,
    String.raw`
      graph.reachable({"a": ["b"], "b": {"a", "x"}, "c": []}, ["a"]) => {"a", "b"}
      graph.reachable_paths({"a": ["b"], "b": ["c", "d"], "c": ["e"], "d": ["c"], "e": ["a"]}, ["a"]) => {["a", "b", "c", "e"], ["a", "b", "d", "c", "e"]}
      [pair | walk({"b": [1], "a": {2}}, pair)] => [[[], {"a": {2}, "b": [1]}], [["a"], {2}], [["a", 2], 2], [["b"], [1]], [["b", 0], 1]]
    `,
  );
});
