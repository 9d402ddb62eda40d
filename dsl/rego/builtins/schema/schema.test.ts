// The expected values are those of OPA 1.17.1.
import t from 'tap';
import { checkTable } from '../expressions.fixture.js';

t.test('problems are named and worded as in OPA', async (t) => {
  checkTable(
    t,
    String.raw`
      json.match_schema({"a": [1, "x"]}, {"properties": {"a": {"items": {"type": "integer"}}}}) => [false, [{"desc": "Invalid type. Expected: integer, given: string", "error": "a.1: Invalid type. Expected: integer, given: string", "field": "a.1", "type": "invalid_type"}]]
      json.match_schema({"b": 1}, {"required": ["a"], "additionalProperties": false})[1][0].desc => "a is required"
      [p.error | some p in json.match_schema({"a": "x"}, {"const": 0, "properties": {"a": {"$ref": "#"}}})[1]] => ["(Root): (Root) does not match: 0", "a: a does not match: 0"]
      [p.type | some p in json.match_schema("[1, 1]", {"uniqueItems": true, "maxItems": 1, "contains": {"minimum": 2}})[1]] => ["array_max_items", "unique", "contains", "number_gte"]
      [p.type | some p in json.match_schema("3", {"oneOf": [{"type": "string"}, {"multipleOf": 2}]})[1]] => ["number_one_of", "multiple_of"]
      [p.desc | some p in json.match_schema("\"é\"", {"minLength": 2, "pattern": "^\\d", "format": "ipv4"})[1]] => ["Does not match format 'ipv4'", "String length must be greater than or equal to 2", "Does not match pattern '^\\d'"]
      json.match_schema("0.3", {"multipleOf": 0.1}) => [true, []]
      json.match_schema({"a": 1}, {"if": {"required": ["a"]}, "then": {"dependencies": {"a": ["b"]}}})[0] => false
      json.match_schema({}, {"required": ["constructor"]})[0] => false
    `,
  );
});

t.test('a malformed schema', async (t) => {
  checkTable(
    t,
    String.raw`
      json.verify_schema({"type": "string"}) => [true, null]
      json.verify_schema({"type": "text"}) => [false, "jsonschema: has a primitive type that is NOT VALID -- given: /text/ Expected valid values are:[array boolean integer number null object string]"]
      json.verify_schema("{") => [false, "jsonschema: invalid JSON string"]
      json.verify_schema({"pattern": "("})[0] => false
      json.verify_schema({"minItems": -1})[0] => false
      json.match_schema({}, {"$ref": "#/definitions/none"}) => undefined
    `,
  );
});
