import type { Budget } from '../../../runtime/budget.js';
import { isObject, toJson, type Value } from '../../values/index.js';
import { BuiltinError, define } from '../definition.js';
import { readJson } from '../json.js';
import { orFail } from '../operands.js';
import { SchemaDocument } from './document.js';
import { Validation } from './validation.js';

/** A document or a schema is given as a value, or as JSON text. */
function jsonOperand(operand: Value, budget: Budget): Value {
  if (typeof operand === 'string') return orFail(readJson(operand, budget), 'invalid JSON string');
  if (isObject(operand) || Array.isArray(operand)) return toJson(operand, budget);
  throw new BuiltinError('wrong type, expected string or object');
}

export const schemas = [
  define('json.verify_schema', ['any'], 'array', (schema, { budget }) => {
    try {
      new SchemaDocument(jsonOperand(schema, budget), budget);
      return [true, null];
    } catch (error) {
      if (!(error instanceof BuiltinError)) throw error;
      budget.spend(200);
      return [false, `jsonschema: ${error.message}`];
    }
  }),
  define(
    'json.match_schema',
    ['string|array|object', 'string|object'],
    'array',
    (value, schema, { budget }) => {
      const document = new SchemaDocument(jsonOperand(schema, budget), budget);
      const { problems } = new Validation(document, budget).check(document.root, jsonOperand(value, budget));
      return [
        problems.length === 0,
        problems.map((problem) => ({ ...problem, error: `${problem.field}: ${problem.desc}` })),
      ];
    },
  ),
];
