// Values as text, and as JSON.
import { isUtf8 } from 'node:buffer';
import type { Budget } from '../../runtime/budget.js';
import { stringifyJson } from '../../runtime/exact-json.js';
import { formatFloat } from '../../runtime/go-float.js';
import { type Json, type JsonObject, setOwn } from '../../runtime/json.js';
import { entriesOf } from './maps.js';
import { formatSeconds, formatTimestamp } from './time.js';
import {
  type Boxed,
  Failure,
  isBoxed,
  isInt,
  isList,
  isMap,
  isOptional,
  kindOf,
  narrow,
  noOverload,
  type Result,
  spendOnText,
  typeName,
  type Value,
} from './values.js';

function boxToString(value: Boxed, budget: Budget): string | Failure {
  switch (value.tag) {
    case 'uint':
      return String(value.content);
    case 'double':
      return formatFloat(value.content);
    case 'bytes':
      spendOnText(budget, value.content.length);
      return isUtf8(value.content)
        ? value.content.toString()
        : new Failure('invalid UTF-8 in bytes, cannot convert to string');
    case 'duration':
      return formatSeconds(value.content);
    case 'timestamp':
      return formatTimestamp(value.content);
    case 'ip':
    case 'cidr':
      return value.content.identity;
    default:
      return noOverload('string', value);
  }
}

/** CEL's `string()`. */
export function toText(value: Result, budget: Budget): string | Failure {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean' || isInt(value)) return String(value);
  budget.spend(100);
  if (typeof value === 'number' || typeof value === 'bigint') return formatFloat(Number(value));
  return isBoxed(value) ? boxToString(value, budget) : noOverload('string', value);
}

function scalarToJson(value: Value, budget: Budget): Json | Failure {
  if (isBoxed(value)) {
    if (value.tag === 'uint') return narrow(value.content);
    if (value.tag === 'double') return value.content;
    if (value.tag !== 'bytes') {
      const text = toText(value, budget);
      return text instanceof Failure ? new Failure(`a ${typeName(value)} has no JSON form`) : text;
    }
    spendOnText(budget, value.content.length * 2);
    return value.content.toString('base64');
  }
  if (typeof value === 'string') spendOnText(budget, value.length);
  if (typeof value === 'number' && !Number.isFinite(value)) return new Failure(`${value} has no JSON form`);
  return value as Json;
}

/** A copy in JSON: bytes become base64, times become text, and an optional becomes its content or null. */
export function toJson(value: Value, budget: Budget): Json | Failure {
  budget.spend(2);
  if (isOptional(value)) return toJson(value.content ?? null, budget);
  if (isList(value)) {
    const items = value.map((item) => toJson(item, budget));
    return items.find((item) => item instanceof Failure) ?? (items as Json[]);
  }
  if (!isMap(value)) return scalarToJson(value, budget);
  const object: JsonObject = {};
  for (const [key, item] of entriesOf(value, budget)) {
    if (typeof key !== 'string') return new Failure(`a JSON key must be a string, not ${typeName(key)}`);
    const json = toJson(item, budget);
    if (json instanceof Failure) return json;
    setOwn(object, key, json);
  }
  return object;
}

function boxToSource(value: Boxed, budget: Budget): string {
  switch (value.tag) {
    case 'uint':
      return `${value.content}u`;
    case 'bytes':
      spendOnText(budget, value.content.length * 16);
      return `b"${value.content.toString('latin1').replace(/[^ !#-[\]-~]/g, hexEscape)}"`;
    case 'type':
      return value.content;
    case 'optional':
      return value.content === undefined
        ? 'optional.none()'
        : `optional.of(${toSource(value.content, budget)})`;
    case 'duration':
      return `duration("${formatSeconds(value.content)}")`;
    case 'timestamp':
      return `timestamp("${formatTimestamp(value.content)}")`;
    case 'format':
      return `format.${value.content.identity}()`;
    default:
      return `${value.tag}(${toSource((value.content as { identity: string }).identity, budget)})`;
  }
}

function hexEscape(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

/** For people: the CEL that would give this value, which unlike JSON shows its type. */
export function toSource(value: Value, budget: Budget): string {
  budget.spend(4);
  if (isList(value)) return `[${value.map((item) => toSource(item, budget)).join(', ')}]`;
  if (isMap(value)) {
    const entries = entriesOf(value, budget).map((entry) => entry.map((part) => toSource(part, budget)));
    return `{${entries.map((entry) => entry.join(': ')).join(', ')}}`;
  }
  if (kindOf(value) === 'double') {
    const text = toText(value, budget) as string;
    return /^-?\d+$/.test(text) ? `${text}.0` : /\d/.test(text) ? text : `double("${text}")`;
  }
  if (isBoxed(value)) return boxToSource(value, budget);
  if (typeof value !== 'string') return stringifyJson(value);
  spendOnText(budget, value.length);
  return JSON.stringify(value);
}
