import type { Budget } from '../../runtime/budget.js';
import {
  escapePath,
  escapeQuery,
  parseQuery,
  parseUrl,
  unescapeQuery,
  type GoUrl,
} from '../../runtime/go-url.js';
import { joinText } from '../../runtime/text-search.js';
import { put, RegoSet, type RegoObject } from '../values/index.js';
import { jsonEntries } from '../values/to-json.js';
import { BuiltinError, define } from './definition.js';
import { orFail, stringsOperand } from './operands.js';

function escape(text: string, budget: Budget): string {
  budget.spend(15 + 4 * Buffer.byteLength(text));
  return escapeQuery(text);
}

function parse(text: string, budget: Budget): GoUrl | undefined {
  budget.spend(100 + 2 * text.length);
  return parseUrl(text);
}

export const urls = [
  define('urlquery.encode', ['string'], 'string', (text, { budget }) => escape(text, budget)),
  define('urlquery.decode', ['string'], 'string', (text, { budget }) => {
    budget.spend(30 + 2 * text.length);
    return orFail(unescapeQuery(text), 'invalid URL escape');
  }),
  define('urlquery.encode_object', ['object'], 'string', (object, { budget }) => {
    const pairs = jsonEntries(object, budget).flatMap(([name, values]) => {
      if (typeof values !== 'string' && !Array.isArray(values) && !(values instanceof RegoSet)) {
        throw new BuiltinError('operand 1 values must be string, array[string], or set[string]');
      }
      return stringsOperand(values, 1, budget).map(
        (value) => `${escape(name, budget)}=${escape(value, budget)}`,
      );
    });
    return joinText(pairs, '&', budget);
  }),
  define('urlquery.decode_object', ['string'], 'object', (query, { budget }) => {
    budget.spend(30 + 10 * query.length);
    const { values, malformed } = parseQuery(query);
    if (malformed) throw new BuiltinError('the query has a semicolon or an invalid escape');
    let object: RegoObject = {};
    for (const [name, items] of values) object = put(object, name, items, budget);
    return object;
  }),
  define('uri.is_valid', ['any'], 'boolean', (text, { budget }) => {
    return typeof text === 'string' && text !== '' && parse(text, budget) !== undefined;
  }),
  define('uri.parse', ['string'], 'object', (text, { budget }) => {
    const { scheme, hostname, port, path, rawPath, rawQuery, fragment } = orFail(
      parse(text, budget),
      'invalid URI',
    );
    budget.spend(2 * Buffer.byteLength(path));
    const written = rawPath === escapePath(path) ? path : rawPath;
    const parts = { scheme, hostname, port, path, raw_path: written, raw_query: rawQuery, fragment };
    return Object.fromEntries(Object.entries(parts).filter(([, part]) => part !== ''));
  }),
];
